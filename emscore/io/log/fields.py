"""What a column of a log can hold."""

STAGES = ("received", "dispatched", "en_route", "on_scene", "left_scene", "at_hospital", "cleared")
DURATIONS = ("handling_time", "turnout_time", "travel_time", "response_time")

FIELD_LABELS = {
    "id": "Incident number",
    "received": "Call received",
    "date": "Date (if times have none)",
    "dispatched": "Unit dispatched",
    "en_route": "Unit en route",
    "on_scene": "Arrived on scene",
    "left_scene": "Left the scene",
    "at_hospital": "Arrived at hospital",
    "cleared": "Unit clear",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "Easting (x)",
    "y": "Northing (y)",
    "location": "Position as text",
    "rounded_lat": "Rounded latitude or y",
    "rounded_lon": "Rounded longitude or x",
    "zone": "Zone",
    "priority": "Priority",
    "unit": "Unit",
    "unit_type": "Type of unit",
    "station": "Starting station",
    "hospital": "Hospital",
    "status": "Status (if a row for each)",
    "handling_time": "Duration of call handling",
    "turnout_time": "Duration of turnout",
    "travel_time": "Duration of the drive",
    "response_time": "Duration of the response",
    "scene_min": "Minutes on scene",
    "transported": "Transported (yes or no)",
    "handover_min": "Minutes of handover",
}
