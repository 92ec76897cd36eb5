from prometheus_client.parser import text_string_to_metric_families

TOKEN = "a-token-for-the-scraper"
AS_SCRAPER = {"Authorization": f"Bearer {TOKEN}"}


def samples(response):
    """Each value but the buckets, under its name and the values of its labels."""
    assert response.status_code == 200
    return {
        (
            each.name.removeprefix("roster_"),
            *(v for _, v in sorted(each.labels.items())),
        ): each.value
        for family in text_string_to_metric_families(response.text)
        for each in family.samples
        if "le" not in each.labels
    }
