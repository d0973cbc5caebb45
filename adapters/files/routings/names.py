"""What planners and ERPs call the columns of a routing table."""

from shopwolf.adapters.files.routings.units import MEASURE
from shopwolf.adapters.files.tables.headers import PRODUCT, Names

_PLANNED = "(std|standard|planned|estimated|est|expected|avg|average|nominal|ideal)?"
_UNIT = "(units?|uom|unitofmeas(ure)?|einheit)"
_SAP_VALUE = "(op)?(standard|std)(value|workquantity)"


def _durations(*words: str) -> tuple[str, ...]:
    return tuple(f"{_PLANNED}({word}){MEASURE}" for word in words)


# SAP's standard values 1 to 3 are set-up, machine and labour under its usual key.
NAMES: Names = {
    "product": (
        *PRODUCT,
        "(billofmaterials?|bomid)product(tmpl)?(id)?(defaultcode|internalreference)?",
        "job|billofmaterials?|bom|routing",
    ),
    "step": (
        "step",
        "(operation|oper|opr|op|vorgangs?|arbeitsgang|ag)(no|nr|num|number|nummer)|vornr|avo",
        "(operation|oper|opr|op|step|route|routing|process)(seq|sequence|order|index)"
        "|operationactivity|(route|routing|process)step",
        "sequence|seq|arbeitsfolge|idx",
    ),
    "stage": ("stage",),
    "machine": (
        "machine",
        "(eligible|allowed|possible|primary)?(machines?|resources?)|workstation|maschine"
        "|machinecent(er|re)|equipment",
    ),
    "work_center": (
        "(machine|manufacturing)?work(center|centre|ctr|cntr)s?|wc|arbpl|arbeitsplatz",
        "workstationtype|(machine|resource)(group|grp|type)",
    ),
    "alternatives": (
        "(alternate|alternative|alt)(machines?|workcent(er|re)s?|workstations?|resources?)",
    ),
    "operation": (
        "operation|process|arbeitsgang|vorgang|op|oper|activity|task|ag",
        "(operation|op|step|process)(name|description|desc|shorttext|text)|kurztextvorgang|ltxa1",
    ),
    "time": _durations(
        "time",
        "duration|(piece|unit|processing|process|proc|cycle|run|operation|op|machining)time"
        "|zeit|stückzeit|laufzeit",
        "run|cycle|machinetime|machine(?=h|min)|manualduration|defaultduration|timecycle(manual)?"
        f"|bearbeitungszeit|maschinenzeit|te|vgw02|{_SAP_VALUE}2|(?=sec|min|h[or])",
        "runrate",
    ),
    "labor": _durations(f"labou?r(time)?|personalzeit|vgw03|{_SAP_VALUE}3"),
    "setup": _durations(
        "setup",
        f"setup(time|duration)|rüstzeit|ruestzeit|rüsten|tr|vgw01|{_SAP_VALUE}1",
        "changeover(time|(?=h|min|sec))|workcenter(id)?(setuptime|timestart)",
    ),
    "fixed": _durations("fixed", "fixed(time|duration)|batchtime"),
    "wait": _durations("wait", "wait(ing)?time|wartezeit|liegezeit"),
    "move": _durations("(move|transit)time|move(?=h|min)|transportzeit"),
    "time_unit": (f"(run|cycle|machine|processing)(time)?{_UNIT}|vge02|{_SAP_VALUE}unit2",),
    "labor_unit": (f"labou?r(time)?{_UNIT}|vge03|{_SAP_VALUE}unit3",),
    "setup_unit": (f"setup(time)?{_UNIT}|vge01|{_SAP_VALUE}unit1",),
    "wait_unit": (f"wait(time)?{_UNIT}",),
    "move_unit": (f"move(time)?{_UNIT}",),
    "unit": (f"(time|duration|zeit)?{_UNIT}|un|eh|einh",),
    "per": (
        "per",
        "(base|basis|per|process|(operation)?reference)(quantity|qty)|basismenge|bmsch",
    ),
    "basis": ("(run|time|runtime|rate)?(basis|per)|(run|time|runtime)type",),
    "batch_size": ("batchsize", "lotsize|losgrösse"),
    "family": ("family", "productfamily|familie|(setup|changeover)(family|group)"),
    "pause": ("pause",),
    "uses": ("uses",),
    "setup_uses": ("setupuses",),
    "version": (
        "(routing|route|production)?version|groupcounter|plnal|plnnr|plangruppe(nzähler)?"
        "|productionrouting(group)?|(alternate|alternative)(routing|route|bom)",
    ),
    # These tell routings apart in some tables, and in others differ from step to step.
    "origin": ("revision|rev|group|plant|werks?|site|routing|route|bom",),
    "active": ("(is)?active|aktiv",),
    "deleted": ("(is)?deleted|deletion(indicator|flag)|loekz|löschkennzeichen",),
    "default": ("(is)?default",),
}
