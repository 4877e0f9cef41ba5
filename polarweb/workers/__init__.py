"""The database is the queue. Celery supplies the processes, and wakes them."""
