"""From a radar's file to a composite. Only `pipeline` knows Django and Celery."""
