"""Files behind s3:// URLs. Credentials and the endpoint come from AWS's usual environment."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from footvote.core import limits
from footvote.core.errors import FootvoteError, TransientError, UsageError
from footvote.core.urls import public_name
from footvote.reading.files import too_big

_BLOCK = 32 * 1024**2


def filesystem(url: str) -> Any:
    """An fsspec file system that remembers no listing, so that each run sees what is there."""
    if public_name(url).lower() != url.lower():
        raise UsageError(
            f"{public_name(url)} must not hold credentials. Put them in AWS_ACCESS_KEY_ID and "
            "AWS_SECRET_ACCESS_KEY, or in an AWS profile."
        )
    try:
        from s3fs import S3FileSystem
    except ImportError:
        raise UsageError('s3:// needs the s3 extra: pip install ".[s3]"') from None
    return S3FileSystem(use_listings_cache=False, skip_instance_cache=True)


def files_below(url: str) -> dict[str, str] | None:
    store, prefix = filesystem(url), url[len("s3://") :].rstrip("/")
    with plain_errors(url):
        if store.info(prefix)["type"] == "file":
            return None
        keys = [key for key in store.find(prefix) if not key.endswith("/")]
    return {key.removeprefix(f"{prefix}/"): f"s3://{key}" for key in keys}


def blocks(url: str) -> Iterator[bytes]:
    """s3fs asks for every block by the object's ETag, so they cannot be of two versions."""
    with plain_errors(url), filesystem(url).open(url, "rb", cache_type="none") as file:
        if (missing := file.size) > limits.FILE_BYTES:
            raise too_big(url, "file size in bytes", limits.FILE_BYTES)
        while block := file.read(_BLOCK):
            missing -= len(block)
            yield block
        if missing:
            raise TransientError(f"{url} was cut short, and none of it was used. Try again.")


@contextmanager
def plain_errors(url: str) -> Iterator[None]:
    """The store's own errors can quote a key id, so only their class is passed on."""
    from aiohttp import ClientError as ConnectionFault
    from botocore import exceptions as aws

    try:
        yield
    except FileNotFoundError:
        raise FootvoteError(f"There is nothing at {url}. Check the bucket and the key.") from None
    except (
        PermissionError,
        aws.NoCredentialsError,
        aws.PartialCredentialsError,
        aws.ProfileNotFound,
    ):
        raise FootvoteError(
            f"Access to {url} was refused. Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or "
            "the AWS profile, and its rights to that bucket."
        ) from None
    except aws.ParamValidationError:
        raise UsageError(f"{url} must have the form s3://BUCKET/KEY.") from None
    except (OSError, ConnectionFault, aws.BotoCoreError, aws.ClientError) as error:
        raise TransientError(
            f"The store at {url} did not answer in full ({type(error).__name__}). Check the "
            "network and AWS_ENDPOINT_URL, and try again."
        ) from None
