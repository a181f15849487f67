from tests.ui.tab import Tab


def test_the_curve_prices_each_fleet_and_outlives_the_server(start_server):
    studies = start_server()
    tab = Tab().go("allocation")
    tab.app.selectbox[0].set_value("Find how many ambulances meet the standards")
    boxes = {box.label: box for box in tab.settle().app.number_input}
    boxes["Cost of a unit-hour"].set_value(100.0)
    boxes["Time limit (seconds)"].set_value(10.0)

    table = tab.press("Run").app.table[0].value.map(lambda cell: cell.replace("\\", ""))

    sizes = [int(name.split()[0]) for name in table["Fleet"][1:]]
    assert sizes == sorted(set(sizes))
    assert studies.workspace.runs["allocation"].result.solution.plan.fleet_size in sizes
    assert list(table["Cost a year"][1:]) == [f"{876_600 * size:,}" for size in sizes]

    studies.workspace.edit({"name": "Kept"})
    studies.workspace.reading.wait()
    start_server()
    assert list(Tab().go("allocation").app.table[0].value["Fleet"][1:]) == list(table["Fleet"][1:])
