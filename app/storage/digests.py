"""Digests of what a stored search or run depends on.

They are taken of JSON, as joblib's and Dask's are of pickles, which keep where a record was read.
"""

import json
from hashlib import sha256
from typing import Any

from gasnlp.codegen.formats.stored import as_text
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination

_PROVENANCE = {"file", "files", "line", "reading"}


def digest_of(*parts: object) -> str:
    """Of bytes, and of whatever JSON can hold."""
    text = json.dumps(parts, sort_keys=True, default=lambda data: sha256(data).hexdigest())
    return sha256(text.encode()).hexdigest()[:24]


def content_digest(record: Network | Nomination) -> str:
    """Of all that was read, from whatever files. Where it stood does not count."""

    def without_provenance(values: dict[str, Any]) -> dict[str, Any]:
        is_record = isinstance(values.get("$"), str)
        return {key: x for key, x in values.items() if not (is_record and key in _PROVENANCE)}

    return digest_of(json.loads(as_text(record), object_hook=without_provenance))
