from pathlib import Path

import vrpfn


def test_a_refusal_prints_the_options_that_mend_it_and_the_run_shows_their_effect(command):
    Path("orders.csv").write_text("Name,lat,lon,Colli,Schluss,Phone\nmill,48.4,11.9,8,16:00,0123 456789")
    Path("vans.csv").write_text("id,count,capacity,speed\nvan,1,10,40")
    line = "convert orders.csv day.json --fleet vans.csv"
    assert "--depot LAT,LON" in command(line).err
    refusal = command(line := f"{line} --depot 48.1,11.5")
    assert refusal.status == 2 and "--column demand=Colli" in refusal.err and "--ignore Schluss" in refusal.err
    assert command(f"{line} --column demand").status == 2
    done = command(f"{line} --column demand=Colli --ignore Schluss")
    assert done.status == 0 and ["Colli", "demand"] in map(str.split, done.err.splitlines())
    assert vrpfn.read("day.json").customers[0].demand == 8
