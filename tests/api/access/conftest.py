from types import SimpleNamespace

import pytest

from services.access.actor import LOCAL
from services.access.keys import revoke_key
from services.nightly.webhooks.events import collect
from tests.support.access import GUARDED, OTHER, SECRET, client_of, made, new_key, run, store_in
from tests.support.backtests import QUICK, day, normal_grids, send


@pytest.fixture(scope="package")
def bank(tmp_path_factory):
    """Two portfolios with something of everything, and a key of each sort. No worker runs the jobs that tests start."""
    with store_in(tmp_path_factory.mktemp("bank")) as store:
        keys = {role: new_key(store, role, role) for role in ("feed", "reader", "approver", "writer", "admin")}
        keys |= {"other approver": new_key(store, "other-approver", "approver", [OTHER])}
        keys |= {"revoked": new_key(store, "revoked"), "other": new_key(store, "other", "admin", [OTHER])}
        revoke_key(store, LOCAL, "revoked")
        admin = client_of(store, keys["admin"])
        # No scheduler runs here, so nothing is sent.
        store.settings.webhook_hosts = "127.0.0.1"
        webhook = made(admin.post("/v1/webhooks", json={"url": "http://127.0.0.1/hook"}))["id"]
        backtests, sweeps, schedules = {}, {}, {}
        for seed, portfolio in enumerate((SECRET, OTHER)):
            batch = normal_grids(300, sd=3, seed=seed)
            batch["observations"][0]["pnl"] = -10_000
            for row in batch["observations"]:
                row["risk_theoretical_pnl"] = row["pnl"] / 2
            for model in ("default", "rival"):
                send(admin, batch | {"model": model}, portfolio)
            made(admin.patch(f"/v1/portfolios/{portfolio}", json={"tags": ["trading"]}))
            sweeps[portfolio] = run(admin, "/v1/jobs/sweep", QUICK | {"portfolios": [portfolio]})
            backtests[portfolio] = run(admin, f"/v1/portfolios/{portfolio}/backtests", QUICK)
            nightly = {"cron": "0 2 * * *", "portfolios": [portfolio]}
            schedules[portfolio] = made(admin.post("/v1/schedules", json=nightly))["id"]
        # It finds both portfolios stale, and raises an alert for each.
        sweeps["both"] = run(admin, "/v1/jobs/sweep", QUICK)
        schedules["both"] = made(admin.post("/v1/schedules", json={"cron": "0 2 * * *"}))["id"]
        made(admin.patch(f"/v1/portfolios/{GUARDED}", json={"four_eyes": True}))
        made(admin.post(f"/v1/portfolios/{SECRET}/exceptions/{day(1)}/notes", json={"explanation": "A rate shock"}))
        collect(store, webhook)
        other = client_of(store, keys["other"])
        yield SimpleNamespace(
            store=store,
            keys=keys,
            admin=admin,
            other=other,
            backtests=backtests,
            sweeps=sweeps,
            schedules=schedules,
            webhook=webhook,
        )
