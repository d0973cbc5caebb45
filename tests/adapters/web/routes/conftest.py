import pytest


@pytest.fixture
def client(site):
    with site.client() as client:
        yield client
