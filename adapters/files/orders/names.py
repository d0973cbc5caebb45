"""What planners and ERPs call the columns of an order table."""

from shopwolf.adapters.files.tables.headers import PRODUCT, Names
from shopwolf.config.tables import Status

_MADE = "manufactured|produced|completed?|finished|delivered|del|shipped|done|made|good"
_OPEN = "open|remaining|outstanding|balance|pending"
SALES_ORDER = "(sales|customer)order|so|salesdocument|document|kundenauftrag"

NAMES: Names = {
    "order": (
        "order",
        "(work|production|prod|manufacturing|mfg|shop|process|planned)order|job|wo|mo|aufnr"
        "|(fertigungs|produktions)?auftrags?",
        "reference|orderreference",
        SALES_ORDER,
        "id|no",
        "name",
    ),
    "product": (*PRODUCT, "source", "no"),
    "quantity": (
        "quantity",
        "qty|pieces|pcs|(order|ordered|product|productuom|prod|planned|target|total|required)"
        "(qty|quantity)|(qty|quantity)(tomanufacture|toproduce|ordered|required|planned)"
        "|totalorderquantity|gamng|(auftrags|gesamt|soll)?menge|stückzahl|anzahl",
    ),
    "open": (f"({_OPEN})(qty|quantity)|(qty|quantity)({_OPEN})|restmenge|offenemenge",),
    "line": ("line", "(order|so|salesorder|salesdocument)(line|item)|pos|position|posnr"),
    "status": ("status", "state|(order|wo|job|mo)status|systemstatus|(operation|op)status"),
    "line_status": ("linestatus|documenttype",),
    "done": (
        "done",
        f"({_MADE})(qty|quantity)|(qty|quantity|pieces)({_MADE})|wemng|igmng|geliefertemenge"
        "|(mfgorder)?confirmedyield(qty|quantity)?|gutmenge|produced|made",
    ),
    # Pieces made in some tables; in others a date, a tick, or what a sales order has promised.
    "perhaps_done": (
        f"{_MADE}|gefertigt|geliefert|confirmed(qty|quantity)|(qty|quantity)confirmed",
    ),
    "unit": ("(product|base|stock|sales|production)?(unit|uom|unitofmeasure)|me|gmein|einheit",),
    "at_step": (
        "atstep",
        "(current|next)(step|operation|op|stage)|(aktueller|nächster)(vorgang|arbeitsgang)",
    ),
    "due": (
        "due",
        "(order|req|requested)?due(date|dt)|datedue|dueby|dueon|dueat|fällig|fälligkeitsdatum",
        "deadline|datedeadline",
        "delivery|deliverydate|expecteddeliverydate|termin|liefertermin|lieferdatum",
        "(promised?|commitment|confirmed)(delivery)?date",
        "(required|requested|req|need(ed)?|want|ship(ment)?)(delivery)?(date|by|bydate)"
        "|daterequired|wunschtermin",
        "basicfin(ish)?(date)?|gltrp|mfgorderplannedenddate|eckende(termin)?|eckendtermin"
        "|endtermin",
    ),
    "due_time": ("duetime", "timedue|deliverytime|basicfinishtime"),
    "due_in": ("duein",),
    "release_time": ("releasetime",),
    "release": ("release", "releasedate|earlieststart|freigabe"),
    "priority": ("priority", "prio|priorität|prioritylevel|orderpriority"),
    "label": (
        "label",
        "description|(item|material|part|product)(description|name)|bezeichnung|materialkurztext",
    ),
    "customer": ("customer(name)?", "client|kunde|soldtoparty|partner|selltocustomer"),
}
# Columns in which a tick gives an order this status.
TICKED: dict[Status, str] = {
    "cancelled": "(order|job)?(is)?(cancell?ed|deleted|markedfordeletion)|storniert",
    "done": "(order|job)?(is)?((technically)?completed?|closed|finished|done)|erledigt",
    "held": "(order|job)?(is)?((on)?hold|held|blocked)|gesperrt",
}
# A list of work in progress names the step as the routing table does.
PROGRESS_NAMES: Names = {
    **{field: NAMES[field] for field in ("order", "line")},
    "status": ("(operation|op|step)status", *NAMES["status"]),
    "done": ("done",),
    "at_step": (*NAMES["at_step"], "step|operation|op|operationactivity|vorgang|vornr", "stage"),
}
