from pathlib import Path

from api.openapi import as_yaml


def test_the_committed_document_is_current():
    committed = Path(__file__).parents[2] / "openapi.yaml"
    assert committed.read_text(encoding="utf-8") == as_yaml(), "Run: python -m api.openapi > openapi.yaml"


def test_swagger_ui_is_served_from_here(client):
    page = client.get("/docs").text
    assert "swagger-ui-bundle.js" in page
    assert "//" not in page.replace("// ", "")
