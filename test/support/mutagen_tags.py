"""Prints the tags of each named ASF file as mutagen reads them, as JSON."""
import hashlib
import json
import sys

from mutagen import MutagenError
from mutagen.asf import ASF

TYPES = ["string", "binary", "bool", "dword", "qword", "word", "guid"]


def describe(name, attribute):
    kind, value = TYPES[attribute.TYPE], attribute.value
    if kind == "binary":
        value = hashlib.sha256(value).hexdigest()
    elif kind == "guid":
        value = value.hex()
    elif kind == "qword":
        value = str(value)
    return {"name": name, "type": kind, "value": value,
            "stream": attribute.stream or 0, "language": attribute.language or 0}


def tags_of(path):
    try:
        return [describe(name, attribute) for name, attribute in ASF(path).tags]
    except MutagenError:
        return None


json.dump([tags_of(path) for path in sys.argv[1:]], sys.stdout)
