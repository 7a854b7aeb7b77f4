"""Three kinds of user for Locust. Every answer is checked; see docs/load-test.md."""

import json
import random
import uuid

from locust import task
from locust.contrib.fasthttp import FastHttpUser

SHARED_KEYS = 500
BULK_SIZES = range(10, 51)
VALUE_BYTES = 100

# Bounds what a long run leaves in the cache.
TTL_SECONDS = 600


def entry(key: str) -> dict[str, object]:
    return {"key": key, "value": value_of(key), "ttl": TTL_SECONDS}


def value_of(key: str) -> str:
    """A key decides its value, so that any user can check any read."""
    return f"value of {key} ".ljust(VALUE_BYTES, ".")


class CacheUser(FastHttpUser):
    """Sends each request as soon as the one before is answered."""

    abstract = True

    def call(self, name: str, path: str, body: object, expected: object) -> None:
        """A POST, or a GET if there is no body. Any other answer is a failure."""
        with self.client.request(
            "GET" if body is None else "POST",
            path,
            name=name,
            data=None if body is None else json.dumps(body),
            catch_response=True,
        ) as response:
            if response.status_code != 200:
                response.failure(f"status {response.status_code}")
            elif json.loads(response.text) != expected:
                response.failure("wrong value")

    def write(self, name: str, key: str) -> None:
        self.call(name, "/data", entry(key), {"ok": True})

    def read(self, name: str, key: str) -> None:
        self.call(name, f"/data/{key}", None, {"key": key, "value": value_of(key)})


class ReadHeavyUser(CacheUser):
    """Four reads to a write, over keys that all of these users share."""

    weight = 70
    keys = [f"shared-{number}" for number in range(SHARED_KEYS)]

    def on_start(self) -> None:
        """Writes every key, so that from here on a miss is a failure."""
        self.call("fill", "/data/bulk", [entry(key) for key in self.keys], {"ok": True})

    @task(4)
    def read_shared(self) -> None:
        self.read("read shared", random.choice(self.keys))

    @task(1)
    def write_shared(self) -> None:
        self.write("write shared", random.choice(self.keys))


class WriteHeavyUser(CacheUser):
    """Writes keys of its own, and reads each back."""

    weight = 20

    @task
    def write_and_read_back(self) -> None:
        key = f"unique-{uuid.uuid4()}"
        self.write("write unique", key)
        self.read("read back", key)


class BulkUser(CacheUser):
    """Writes a batch of new keys, and reads it back."""

    weight = 10

    @task
    def write_and_read_back(self) -> None:
        batch = uuid.uuid4()
        keys = [f"bulk-{batch}-{number}" for number in range(random.choice(BULK_SIZES))]
        self.call("bulk write", "/data/bulk", list(map(entry, keys)), {"ok": True})
        self.call("bulk read", "/data/bulk/get", keys, {k: value_of(k) for k in keys})
