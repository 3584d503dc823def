"""The fields of each table. Cues are in the ideas of `titles`."""

from vrpfn.io._tables.columns import Field, Vocabulary
from vrpfn.io._tables.shapes import ANY, FLAG, HOLDS_RANGE, KIND, NUMBER, POINT, RANGE, TIME, WORDS

LOADS = ("demand", "pickup", "shipment_amount", "amount", "capacity")  # these may have a column for each dimension
REPEATED = ("windows", "earliest", "latest", "breaks")  # and these one for each window or break

PLACES = Vocabulary(
    {
        "id": "customerid placeid stopid locationid siteid clientid / code ref reference customerno customernumber "
        "custno no nr number name customer customername client place location site stop label",
        "kind": Field(KIND, "placetype stoptype locationtype / type role", "type, kind, category"),
        "x": Field(NUMBER, "xcoord xcoordinate easting", "x"),
        "y": Field(NUMBER, "ycoord ycoordinate northing", "y"),
        "demand": Field(NUMBER, "qty quantity / amount load weight volume units pallets parcels", "load, id load"),
        "lat": Field(NUMBER, "latitude", "lat"),
        "lon": Field(NUMBER, "lng long longitude", "lon"),
        "lat_lon": Field(POINT, "/ latlon latlng latlong coordinates coords gps location position"),
        "is_depot": Field(FLAG, "/ isdepot", "is depot, depot flag, depot"),
        "service_time": Field(
            TIME,
            "serviceduration stoptime dwelltime unloadingtime / service duration",
            "service, duration, service duration, stop duration",
        ),
        "service_type": "skill requiredskill",
        "skills": Field(ANY, "/ requires", "skill"),
        "region": "/ zone territory",
        "windows": Field(
            RANGE,
            "window timewindow timewindows deliverywindow deliverywindows openinghours tw / hours",
            "window, open, open duration, service window",
        ),
        "earliest": Field(
            TIME,
            "opens readytime windowstart twstart earlieststart earliesttime opentime / open from start ready",
            "open, start, open start, window start, window open, not end",
        ),
        "latest": Field(
            TIME,
            "closes duedate duetime windowend twend lateststart latesttime closetime / close to end due until",
            "end, open end, window end, due end, not start",
        ),
        "pickup": Field(NUMBER, "pickups pickupquantity pickupqty backhaul", "pickup, pickup load, load end pickup"),
        "prize": Field(NUMBER, "penalty", "skip cost, skip penalty, stop penalty"),
        "group": "",
        "release": Field(TIME, "releasetime / release", "released"),
        "due": Field(TIME, "softdeadline"),
        "late_cost": Field(NUMBER, "", "late cost, late cost hour, late penalty, late penalty hour"),
        "vehicle": "assignedto assignedvehicle promisedto allowedvehicles",
        "shipment_to": "",
        "shipment_amount": Field(NUMBER, "", "shipment load"),
        "active": Field(FLAG, "/ active include"),
    },
    "places",
)

FLEET = Vocabulary(
    {
        "id": "vehicletype typeid vehicleid vehicletypeid / type vehicle name vehiclename model label",
        "count": Field(
            NUMBER,
            "available numberofvehicles vehiclecount numberavailable / number qty quantity vehicles",
            "count, how many, id vehicles, id available, max vehicles, fleet size",
        ),
        "capacity": Field(NUMBER, "maxload payload cap / load maxweight weight volume pallets", "max load, load, max"),
        "fixed_cost": Field(
            NUMBER, "fixedcosts costpervehicle costperday dailycost vehiclecost / fixed", "day cost, fixed cost"
        ),
        "distance_cost": Field(
            NUMBER, "distancecosts costperkm costkm costperdistance variablecost unitcost kmcost perkm", "km cost"
        ),
        "speed": Field(NUMBER, "averagespeed avgspeed", "speed"),
        "service_rates": "servicerate rates",
        "skills": Field(ANY, "/ skill servicetypes services", "skill"),
        "depot": Field(ANY, "homedepot depotid startdepot / home base"),
        "returns": Field(FLAG, "return returntodepot returnstodepot roundtrip"),
        "shift": Field(RANGE, "window windows timewindow", "shift, shift duration, duration"),
        "shift_start": Field(TIME, "", "start, shift start, available start, window start"),
        "shift_end": Field(TIME, "", "end, shift end, available end, window end"),
        "max_duration": Field(
            TIME,
            "maxtime maxhours shiftlength maxshift maximumduration maxrouteduration / shift duration",
            "max duration, shift duration, max shift duration, max duration day",
        ),
        "end_depot": Field(WORDS, "", "end depot"),
        "profile": "",
        "time_cost": Field(NUMBER, "durationcost", "hour cost"),
        "overtime_after": Field(TIME, "", "overtime start, overtime start duration"),
        "overtime_cost": Field(NUMBER, "", "overtime extra, overtime extra hour"),
        "max_distance": Field(NUMBER, "range", "max km, max km day"),
        "max_stops": Field(NUMBER, "", "max stop, max stop day"),
        "max_trips": Field(NUMBER, "trips", "max trip, max trip day, trip day"),
        "reload_depots": Field(WORDS, "", "reload depot, reload"),
        "reload_time": Field(TIME, "", "reload duration"),
        "breaks": Field(HOLDS_RANGE, "break", "break, break window"),
        "break_duration": Field(TIME, "", "break, break duration"),
        "break_earliest": Field(TIME, "", "break start"),
        "break_latest": Field(TIME, "", "break end"),
        "x": Field(NUMBER, "", "x, depot x, start x"),
        "y": Field(NUMBER, "", "y, depot y, start y"),
        "lat": Field(NUMBER, "latitude", "lat, depot lat, start lat"),
        "lon": Field(NUMBER, "lng longitude", "lon, depot lon, start lon"),
        "end_x": Field(NUMBER),
        "end_y": Field(NUMBER),
        "end_lat": Field(NUMBER, "", "end lat"),
        "end_lon": Field(NUMBER, "", "end lon"),
        "active": Field(FLAG, "/ active include available onduty"),
    },
    "fleet",
)

SHIPMENTS = Vocabulary(
    {
        "pickup_id": "pickup from origin",
        "delivery_id": "delivery to destination",
        "amount": Field(NUMBER, "demand qty quantity", "load"),
        "prize": Field(NUMBER, "penalty"),
    },
    "shipments",
)
