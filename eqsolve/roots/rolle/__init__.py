"""Proofs by algebra and the signs of derivatives, where intervals alone cannot finish."""
