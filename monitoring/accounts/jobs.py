from django.utils.translation import pgettext_lazy

from monitoring.accounts.notices import of_expiring_tokens
from processing.jobs.registry import Loop, declare

declare(
    Loop(
        name="token_expiry",
        label=pgettext_lazy("loop", "Notices of tokens' expiry"),
        round=of_expiring_tokens,
        every_s=3600,
        called="notices of tokens' expiry",
    )
)
