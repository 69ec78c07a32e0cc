"""Symmetric signatures, as in version 1.0.0 of the Standard Webhooks specification."""

import base64
import hmac
import secrets
import time

_PREFIX = "whsec_"


def new_secret() -> str:
    return _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def signed_headers(secret: str, delivery: str, body: bytes) -> dict[str, str]:
    """The time is that of this attempt, so that a receiver can refuse a replay."""
    key, timestamp = base64.b64decode(secret.removeprefix(_PREFIX)), str(int(time.time()))
    signature = base64.b64encode(hmac.digest(key, f"{delivery}.{timestamp}.".encode() + body, "sha256")).decode()
    return {"webhook-id": delivery, "webhook-timestamp": timestamp, "webhook-signature": f"v1,{signature}"}
