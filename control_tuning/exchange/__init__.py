"""Plants in; python-control systems and source code out."""
