"""A shell starts background jobs with Ctrl-C ignored, and its tests would inherit that."""

import signal

signal.signal(signal.SIGINT, signal.default_int_handler)
