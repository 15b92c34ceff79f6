"""One web server's Django. It stands behind an nginx, which shields it from slow clients."""

import logging
import os

wsgi_app = "station.wsgi:application"
bind = os.environ["AMAGUMO_GUNICORN"]
workers = int(os.environ.get("AMAGUMO_WEB_PROCESSES") or os.cpu_count() or 1)
threads = 8  # so that a download or a preview holds up no one, nor the balancer's health check
preload_app = True
graceful_timeout = 5
loglevel = "warning"
control_socket_disable = True
forwarded_allow_ips = ""  # Django believes forwarded headers, and from AMAGUMO_TRUSTED_PROXIES alone

# Above nginx's and HAProxy's limits, which refuse in JSON where gunicorn would in HTML.
limit_request_line = 8190
limit_request_fields = 200

# Django leaves it to the server to drop the body for HEAD, and gunicorn would warn each time.
logging.getLogger("gunicorn.http.wsgi").setLevel(logging.ERROR)
