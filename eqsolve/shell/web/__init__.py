"""The live page that both commands serve.

The browser holds the whole state, and sends it with each request. The server only guards and passes it on:
worker processes call the public functions, so that a long job blocks nothing and can be ended.
"""
