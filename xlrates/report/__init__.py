"""The risk report as a PDF, which the command, the workbook's button and Python all write."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
