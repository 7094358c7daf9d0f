import pytest
from numpy.testing import assert_allclose, assert_array_equal

import linkwave
from helpers import exit_cap, two_roads
from linkwave import v1


def test_stepping_with_a_changed_future(client):
    with client.create_run(two_roads()) as run:
        assert run.advance(0).summary.time_s == 0
        first = run.advance(100, fields=["queue_veh"])
        assert_array_equal(first.times_s, [0, 50, 100])
        assert first.links["queue_veh"][0, -1] == pytest.approx(0.3 * 50)
        run.update([[9, 0.1]], routes=["by near"], controls=exit_cap("near", 0))
        assert run.time_s == 100
        end = run.advance().summary
        assert (end.departed_veh, end.arrived_veh) == pytest.approx((80 + 10 + 20, 25 + 20))
    with pytest.raises(linkwave.NotFoundError):
        run.read()


def test_forks_and_checkpoints_give_the_bits_of_an_unbroken_run(client, tmp_path):
    whole = client.load(two_roads())
    with client.create_run(two_roads()) as run, linkwave.start() as elsewhere:
        run.advance(150)
        checkpoint = run.save(tmp_path / "run.checkpoint")
        copies = [run.fork(), elsewhere.resume_run(checkpoint), elsewhere.resume_run(tmp_path / "run.checkpoint")]
        run.update(controls={})
        for copy in copies:
            with copy:
                rest = copy.advance(route_times=True)
            assert_array_equal(rest.travel_times_s, whole.travel_times_s)
            assert_array_equal(rest.links["cumulative_out_veh"], whole.links["cumulative_out_veh"][:, 3:])
            assert (rest.link_ids, rest.routes.ids) == (whole.link_ids, whole.routes.ids)


def test_a_resumed_run_knows_the_routes_of_its_trips(client):
    scenario = two_roads()
    scenario.add_trips("a", "b", [0.1])
    with client.create_run(scenario) as run, client.resume_run(run.save()) as resumed:
        for each in (run, resumed):
            each.update([[0, 0], [0, 0], [0.3, 0]])
            result = each.advance(route_times=True)
            assert [route.links for route in result.routes] == [["near"], ["far"], ["near"]]
            assert result.summary.arrived_veh == pytest.approx(30)


def test_a_damaged_checkpoint_is_refused(client):
    with pytest.raises(linkwave.InvalidInputError, match="checkpoint"):
        client.resume_run(b"not a checkpoint")


def test_a_late_watcher_starts_from_an_earlier_step(client):
    with client.create_run(two_roads(name="watched")) as run, linkwave.connect(client.address) as onlooker:
        run.advance(300)
        (listed,) = [info for info in onlooker.list_runs() if info.name == "watched"]
        events = onlooker.watch_run(listed.id, links=["far"], fields=["cumulative_in_veh"], from_step=1)
        assert next(events).time_s == 300
        run.advance()
        *steps, end = events
    assert [step.time_s for step in steps] == list(range(50, 601, 50))
    assert_allclose([step.links["cumulative_in_veh"] for step in steps[:3]], [[10], [20], [20]])
    assert isinstance(end, v1.LoadingEnd)
    assert end.summary.arrived_veh == pytest.approx(180)
