"""Routing tables as ERPs write them. Each is read both ways: by `init`, and as a `times_file`."""

import json

import pytest

from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.adapters.files.starter import shop_from_table
from shopwolf.adapters.files.tables.source import Choices
from shopwolf.config import InputError, parse_shop
from tests.support.tables import LAYOUT, saved

# One route in many hands: 2 min a piece after a set-up of 30, then 30 s a piece.
ERPS = {
    "snake case": "part_number,op_seq,work_center,setup_time_min,run_time_min\n"
    "P,20,MILL,0,0.5\nP,10,SAW,30,2",
    "camel case": "PartNumber,OperationSeq,OperationName,SetupTime_Min,CycleTime_Sec,"
    "EligibleMachines\nP,1,Facing,30,120,SAW\nP,2,Facing,,30,MILL",
    "hours": "Part,Oper,Work Center,Setup Hours,Run Hours/100\n"
    "P,10,SAW,0.5,3:20:00\nP,20,MILL,,50m",
    "SAP": "Material;Sequence;Operation;Work center;Operation short text;Base quantity;Un;"
    "Setup;Unit;Machine;Unit;Labor;Unit\n"
    "P;0;0010;SAW;Saw to length;10;PC;0,500;H;20,000;MIN;5;MIN\n"
    "P;0;0020;MILL;Mill;1;PC;0,000;MIN;30,000;S;5;MIN",
    "SAP fields": "MATNR,VORNR,ARBPL,LTXA1,BMSCH,VGW01,VGE01,VGW02,VGE02,VGW03\n"
    "P,0010,SAW,Saw,100,30,MIN,200,MIN,1\nP,0020,MILL,Mill,120,0,MIN,1,H,1",
    "SAP, by hand": "Material,Operation,Work center,Setup,Machine,Labor\n"
    "P,0010,SAW,30,2,7\nP,0020,MILL,0,0,0.5",
    "SAP in German": "Material;Vorgang;Arbeitsplatz;Basismenge;ME;Rüstzeit;Eh.;Maschinenzeit;Eh.\n"
    "P;0010;SAW;1.200;ST;0,5;STD;40;STD\nP;0020;MILL;1;ST;0;MIN;30;S",
    "SAP's API": "Product,Operation,WorkCenter,OperationReferenceQuantity,StandardWorkQuantity1,"
    "StandardWorkQuantityUnit1,StandardWorkQuantity2,StandardWorkQuantityUnit2\n"
    "P,0010,SAW,30,30,MIN,1,H\nP,0020,MILL,2,0,H,1,MIN",
    "a deleted step": "MATNR,VORNR,ARBPL,LOEKZ,VGW01,VGW02\n"
    "P,10,SAW,,30,2\nP,15,OLD,X,1,1\nP,20,MILL,,0,0.5",
    "a rate that is a time": "Item,Operation Sequence,Manufacturing Work Center,Setup Time (Min),"
    "Run Rate (Min/Unit)\nP,10,SAW,30,2\nP,20,MILL,0,0.5",
    "names beside numbers": "routing_id,product_id,step,step_no,machine_id,changeover_time_min,"
    "proc_time_sec\nR1,P,Milling,2,MILL,0,30\nR2,P,Sawing,1,SAW,30,120",
    "a basis": "Part,Op,Machine,Setup (min),Run Time,Time Code,Time Basis\n"
    "P,10,SAW,30,120,SEC,per piece\nP,20,MILL,,5,MIN,per batch",
    "a row of units": "Item,Step,Machine,Setup,Time\n,,,h,[s]\nP,10.0,SAW,0.5,120\nP,20.0,MILL,,30",
    "per 100": "Item,op_id,WC,Set-up (mins),Run (mins per 100)\nP,OP20,MILL,,50\nP,OP10,SAW,30,200",
    "per lot": "Item,Op,WC,Setup,Run Time,Per\nP,10,SAW,30,2,piece\nP,20,MILL,,5,lot",
    "Business Central by item": "Item No.,Operation No.,Work Center No.,Setup Time,Run Time,"
    "Lot Size\nP,10,SAW,30,20,10\nP,20,MILL,0,0.5,1",
    "Odoo's operations": "Bill of Material/Product,Operation,Work Center,Sequence,Default Duration,"
    "Work Center/Setup Time\n[P] Pin,Milling,MILL,2,0.5,0\n[P] Pin,Sawing,SAW,1,2,30",
    "German": "Artikel;Vorgang;Arbeitsplatz;Rüstzeit (Min.);Stückzeit (Sek.)\n"
    "P;10;SAW;30;120\nP;20;MILL;0;30",
    "Business Central": "Routing No.,Operation No.,Type,No.,Description,Setup Time,"
    "Setup Time Unit of Meas. Code,Run Time,Run Time Unit of Meas. Code,Lot Size\n"
    "P,10,Work Center,SAW,Sawing,50,100/HOUR,2,MINUTES,0\nP,20,Machine Center,MILL,,0,,1,HOURS,120",
    "one unit": "product,step,machine,setup,time,unit,per\nP,cut,SAW,0.5,1,h,30\nP,b,MILL,,30,s,",
}
BILLS = {
    "ERPNext": "ID,Item,Quantity,Item Code (Items),Operation (Operations),Workstation (Operations),"
    "Operation Time (Operations),Fixed Time (Operations),Batch Size (Operations)\n"
    "BOM-1,P,10,steel,Sawing,SAW,40,0,2\n,,,oil,Milling,MILL,15,1,1\n,,,box,,,,,",
    "ERPNext, two bills": "ID,Item,Is Active,Is Default,Quantity,Operation (BOM Operation),"
    "Workstation (BOM Operation),Operation Time (BOM Operation)\nB1,P,1,0,1,Laser,CUT,5\n"
    ",,,,,Drill,D1,3\nB2,P,1,1,10,Sawing,SAW,20\n,,,,,Milling,MILL,15\nB3,Q,0,0,1,Drill,D1,1",
    "ERPNext fields": "item,quantity,operations.operation,operations.workstation,"
    "operations.time_in_mins\nP,10,Sawing,SAW,20\n,,Milling,MILL,15",
    "Odoo variants": "Product,Product Variant,Operations/Operation,"
    "Operations/Work Center/Work Center,Operations/Duration\n"
    "Pin,[P] Pin (red),Sawing,SAW,2\n,,Milling,MILL,1.5\n[Q] Bolt,,Sawing,SAW,9",
    "ERPNext, flat": "Item,Operation,Workstation,Operation Time,Batch Size,Fixed Time\n"
    "P,Sawing,SAW,20,10,0\nP,Milling,MILL,15,1,1",
    "Odoo": "Product,Operations/Operation,Operations/Work Center,Operations/Sequence,"
    "Operations/Manual Duration,Fixed\n[P] Pin,Sawing,SAW,100,2,\n,Milling,MILL,100,,15",
    "Odoo fields": "product_tmpl_id,operation_ids/name,operation_ids/workcenter_id,"
    "operation_ids/time_cycle_manual,fixed\n[P] Pin,Sawing,SAW,2,\n,Milling,MILL,0,15",
}


def both_ways(folder, content):
    """The shop that `init` writes, once the same stages with `times_file` give the same routes."""
    shop = parse_shop(shop_from_table(saved(folder, content), "minutes"))
    stages = "".join(
        f"[[stages]]\nname = {json.dumps(one.name)}\nmachines = {json.dumps(one.machines)}\n"
        for one in shop.stages
    )
    linked = load_shop(saved(folder, f'name = "s"\ntimes_file = "table.csv"\n{stages}', "s.toml"))
    assert [runs(linked, name) for name in shop.products] == [runs(shop, n) for n in shop.products]
    return shop


def runs(shop, product="P"):
    """Each step's seconds for ten pieces by machine, and its set-up."""
    route = shop.routes[product]
    return [(route.times(10)[step.name], step.setup) for step in route.steps]


def linked(folder, content, more=""):
    saved(folder, content)
    return load_shop(saved(folder, f'times_file = "table.csv"\n{LAYOUT}{more}', "s.toml"))


@pytest.mark.parametrize("erp", ERPS)
def test_each_erp_gives_the_same_route(tmp_path, erp):
    assert runs(both_ways(tmp_path, ERPS[erp])) == [({"SAW": 1200}, 1800), ({"MILL": 300}, 0)]


@pytest.mark.parametrize("erp", BILLS)
def test_a_bill_of_materials_gives_its_operations(tmp_path, erp):
    assert runs(both_ways(tmp_path, BILLS[erp])) == [({"SAW": 1200}, 0), ({"MILL": 900}, 0)]


@pytest.mark.parametrize(
    ("rows", "steps"),
    [
        (
            "10,Turn,L1\n20,Harden,F1\n30,Turn,L2\n40,Wash,W1\n50,Wash,W1",
            "10 Turn L1, 20 Harden F1, 30 Turn L2, 40 Wash W1, 50 Wash W1",
        ),
        ("10,Turn,L1\n10,turn,L2\n20,Turn,l1", "10 Turn L1 L2, 20 Turn L1"),
        ('10,Turn,"L1, L2"\n20,Turn,L2/L3', "10 Turn L1 L2, 20 Turn L2 L3"),
        ("10,Turn,L1 L2\n20,Turn,\"['L2', 'L3']\"", "10 Turn L1 L2, 20 Turn L2 L3"),
        ("OP100,Wash,W1\nOP20,Turn,L1", "OP20 Turn L1, OP100 Wash W1"),
        (
            "10,,SAW-1\n20,,CNC-1\n30,,CNC-2",
            "10 SAW SAW-1, 20 CNC-1 stage CNC-1, 30 CNC-2 stage CNC-2",
        ),
        ("10,,Haas\n10,,Mazak", "10 Haas + Mazak Haas Mazak"),
        (",Turn,L1\n,Wash,W1\n,Turn,L1", "Turn Turn L1, Wash Wash W1, Turn 2 Turn L1"),
        (",Drill,D1\n,Tap,D1", "Drill D D1, Tap D D1"),
    ],
)
def test_rows_become_steps(tmp_path, rows, steps):
    body = "".join(f"P,{row},1\n" for row in rows.split("\n"))
    shop = both_ways(tmp_path, f"Item,Operation No.,Operation Name,Work Center,Run Time\n{body}")
    found = (" ".join([s.name, s.stage.name, *s.piece_times]) for s in shop.routes["P"].steps)
    assert ", ".join(found) == steps


def test_a_work_centre_stands_for_its_machine_centres(tmp_path):
    content = (
        "Routing No.,Operation No.,Type,No.,Work Center No.,Run Time\nP,10,Work Center,100,100,1\n"
        "P,20,Machine Center,110,100,1\nP,30,Machine Center,120,100,1"
    )
    machines = [list(times) for times, _ in runs(both_ways(tmp_path, content))]
    assert machines == [["110", "120"], ["110"], ["120"]]


def test_a_step_at_another_plant_is_no_other_routing(tmp_path):
    shop = both_ways(tmp_path, "Item,Plant,Step,Machine,Time\nP,1,10,L1,1\nP,2,20,H1,1")
    assert list(shop.routes["P"].by_name) == ["10", "20"]


def test_operation_codes_that_contradict_the_rows_are_named(tmp_path, caplog):
    shop = both_ways(tmp_path, "job_id,operation_id,machine_id,time\nP,O2,L1,1\nP,O1,H1,1")
    assert list(shop.routes["P"].by_name) == ["O2", "O1"]
    assert "row 2: the route goes by its rows, not by these codes" in caplog.text


@pytest.mark.parametrize("other", ["shaft", "SHAFT.", "SH-AFT", "SH AFT", "SHAFT_", "SHAFT2"])
def test_products_that_differ_only_in_case_or_punctuation_are_named(tmp_path, caplog, other):
    both_ways(tmp_path, f"Item,Step,Machine,Time\nSHAFT,10,L1,1\n{other},20,H1,1")
    is_named = f"'SHAFT' and {other!r} are read as two products" in caplog.text
    assert is_named == (other != "SHAFT2")


def test_stages_and_machines_that_differ_only_in_punctuation_are_named(tmp_path, caplog):
    content = "product,stage,machine,time\nA,turning,L1,1\nB,turning.,L-1,1\n"
    shop_from_table(saved(tmp_path, content), "minutes")
    assert "'turning' and 'turning.' are read as two stages" in caplog.text
    assert "'L1' and 'L-1' are read as two machines" in caplog.text


def test_products_may_pass_the_stages_in_different_orders(tmp_path):
    content = "product,stage,time\nA,a,1\nA,b,1\nB,b,1\nB,a,1\n"
    routes = parse_shop(shop_from_table(saved(tmp_path, content), "minutes")).routes
    assert [list(route.by_name) for route in routes.values()] == [["a", "b"], ["b", "a"]]


def test_steps_without_a_run_keep_their_time(tmp_path, caplog):
    content = (
        "Item,Step,Machine,Setup,Time,Wait Time,Move Time\n"
        "P,10,L1,,1,10,5\nP,20,Plater,,0,2d,\nP,30,Q1,20,0,,\nP,40,Store,0,0,,"
    )
    first, last = parse_shop(shop_from_table(saved(tmp_path, content), "minutes")).routes["P"].steps
    assert (first.wait, last.name, last.fixed) == (15 * 60 + 2 * 86400, "30", 20 * 60)
    assert "row 4: a step without a run time takes only its set-up" in caplog.text
    assert "row 5: a step without any time is left out" in caplog.text


def test_what_is_assumed_or_not_used_is_named(tmp_path, caplog):
    content = "Item,Step,Machine,Setup,Time,Scrap %,Cost\nP,1,L1,10,1,2,9\nP,1,L2,20,1,2,9"
    assert runs(linked(tmp_path, content, '[tables]\nignore = ["Cost"]')) == [
        ({"L1": 600, "L2": 600}, 1200)
    ]
    assert "row 3: the machines of one step differ in setup; the longest holds" in caplog.text
    assert caplog.text.endswith("columns that are not used: 'Scrap %'\n")


def test_a_wide_table_has_no_machine_for_remarks_and_set_ups(tmp_path, caplog):
    content = (
        "Part No,Description,Setup,Weight (kg),Qty,Sawing_min,Drehen (Sek.)\nP,20 mm,45,1.2,5,2,30"
    )
    assert runs(both_ways(tmp_path, content)) == [({"Sawing": 1200}, 0), ({"Drehen": 300}, 0)]
    assert "not used: 'Description', 'Setup', 'Weight (kg)', 'Qty'" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Product,Sawing (pcs/h)\nP,120", "'pcs/h' is not a unit of time"),
        (
            "Product,Machine,Time,Unit\nP,L1,120,pcs/h",
            "row 2, column 'Unit': 'pcs/h' is not a unit",
        ),
        ("Product,Machine,Time,Unit\nP,L1,1,h\nP,H1,1,kg", "row 3, column 'Unit': 'kg' is not"),
        ("Product,Machine,Time,Base Qty\nP,L1,1,few", "'few' is not a number of pieces"),
        ("Item,Version,Step,Machine,Time\nP,A,10,L1,1\nP,B,10,L2,1", "in another version"),
        ("MATNR,PLNAL,VORNR,ARBPL,VGW02\nP,1,10,L1,1\nP,2,15,H1,1", "'PLNAL': row 2 has 'P' in"),
        ("Item,Version Code,Step,Machine,Time\nP,,10,L1,1\nP,B,10,L2,1", "in another version"),
        ("Item,Plant,Step,Machine,Time\nP,1,10,L1,1\nP,2,10,L2,1", "column 'Plant': row 2 has"),
        (
            "Product,Operations/Work Center,Operations/Duration\nP,L1,1\n,H1,1\nP,W1,1",
            "row 4: row 2 has 'P' in another version",
        ),
        ("Part,OprSeq,OpCode,EstSetHours,ProdStandard\nP,10,SAW,1,60", "no column for time"),
        ("Part,Op,Machine,Run Rate\nP,10,L1,60", "looks like a rate"),
        ("Part,Sawing per hour\nP,60", "looks like a rate"),
        ("Item,Machine,Time\nP,L1,1\nP,H1,1\n,L2,1", "row 4, column 'Item': is empty"),
        ("Item,Machine,Dauer\nP,L1,1", "Name one with --column time=HEADER"),
    ],
)
def test_a_doubtful_routing_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        shop_from_table(saved(tmp_path, content), "minutes")


def test_columns_can_be_named_and_their_tools_become_resources(tmp_path):
    content = "Pièce,Poste,Temps (s),Tool,Colour,pause\nP,L1,6,T7,,\nP,Oven,6,,red,no"
    named = {"product": "Pièce", "machine": "Poste", "time": "Temps", "uses": "Tool"}
    choices = Choices(columns=named | {"family": "Colour"})
    shop = parse_shop(shop_from_table(saved(tmp_path, content), "minutes", choices))
    steps = [(s.uses, s.family, s.pause) for s in shop.routes["P"].steps]
    assert (steps, list(shop.resources)) == ([(("T7",), "P", True), ((), "red", False)], ["T7"])


def test_the_shop_file_adds_what_the_table_lacks(tmp_path):
    more = (
        '[resources.crew]\n[tables.stages]\nturning = { setup = 5, setup_uses = ["crew"] }\n'
        "[products.P]\ntimes = { L2 = 0, H1 = 3 }"
    )
    shop = linked(tmp_path, "Item,Step,Stage,Setup,Time\nP,10,turning,,1\nQ,10,turning,9,1", more)
    assert runs(shop) == [({"L1": 600}, 300), ({"H1": 1800}, 0)]
    assert [(step.setup, step.setup_uses) for step in shop.routes["Q"].steps] == [(540, ("crew",))]
    with pytest.raises(InputError, match=r"tables\.stages.*'turnin'; did you mean 'turning'"):
        linked(tmp_path, "Item,Stage,Time\nP,turning,1", "[tables.stages.turnin]\nsetup = 5")
