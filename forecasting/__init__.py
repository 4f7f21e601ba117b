"""The mathematics: arrays and frames in, arrays and frames out. No Django, no Celery, no files."""
