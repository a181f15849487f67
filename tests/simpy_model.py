"""The simulator's rules again, written plainly in SimPy and sharing no code with the kernel."""

import math
from bisect import insort
from collections import Counter
from itertools import count

import numpy as np
import simpy

DAY_MIN, WEEK_MIN = 1440, 7 * 1440
GOLDEN = 0.6180339887498949


class Ambulance:
    def __init__(self, number, base, node, reserved):
        self.number, self.home, self.base, self.reserved = number, base, base, reserved
        self.free = True
        self.origin = self.node = node
        self.left = self.arrives = 0.0


class Service:
    def __init__(self, study, plan, calls, drive_factor=None):
        self.env = simpy.Environment()
        self.region, self.rules, self.calls = study.region, study.operations, calls
        self.drive_factor = np.ones(len(calls)) if drive_factor is None else drive_factor
        self.zone_xy = self.region.xy_m[: len(self.region.zones)]
        self.fleet = []
        for posting in plan.postings:
            base = [each.id for each in self.region.bases].index(posting.base)
            for seat in range(posting.units):
                node, reserved = self.region.bases[base].node, seat < posting.reserved
                self.fleet.append(Ambulance(len(self.fleet) + 1, base, node, reserved))
        self.waiting = []
        self.unit = np.zeros(len(calls), dtype=int)
        self.response_min = np.full(len(calls), np.nan)

    def run(self):
        self.env.process(self.arrivals())
        self.env.run()
        return self

    def arrivals(self):
        for call, received in enumerate(self.calls.received_min):
            yield self.env.timeout(max(0, received - self.env.now))
            self.env.process(self.take(call))

    def take(self, call):
        yield self.env.timeout(self.calls.handling_min[call])
        able = [each for each in self.fleet if each.free and self.may_serve(each, call)]
        if able:
            self.send(self.choose_unit(able, call), call)
        elif self.rules.when_all_busy == "queue":
            self.waiting.append(call)

    def may_serve(self, ambulance, call):
        return self.calls.priority[call] == 1 or not ambulance.reserved

    def choose_unit(self, able, call):
        return min(able, key=lambda each: (self.drive(each, call), not each.reserved, each.number))

    def choose_base(self, ambulance):
        return ambulance.home

    def drive(self, ambulance, call):
        return self.region.minutes[self.position(ambulance), self.calls.zone[call]]

    def position(self, ambulance):
        if self.env.now >= ambulance.arrives:
            return ambulance.node
        done = (self.env.now - ambulance.left) / (ambulance.arrives - ambulance.left)
        start, end = self.region.xy_m[ambulance.origin], self.region.xy_m[ambulance.node]
        return ((self.zone_xy - (start + done * (end - start))) ** 2).sum(axis=1).argmin()

    def send(self, ambulance, call):
        ambulance.free = False
        self.unit[call] = ambulance.number
        drive = self.drive(ambulance, call) * self.drive_factor[call]
        self.env.process(self.job(ambulance, call, drive))

    def job(self, ambulance, call, drive):
        calls, minutes, env = self.calls, self.region.minutes, self.env
        yield env.timeout(calls.turnout_min[call] + drive)
        self.response_min[call] = env.now - calls.received_min[call]
        yield env.timeout(calls.scene_min[call])
        here = calls.zone[call]
        if calls.transported[call]:
            nodes = [each.node for each in self.region.hospitals]
            named = calls.hospital[call]
            hospital = nodes[named] if named >= 0 else min(nodes, key=lambda n: minutes[here, n])
            yield env.timeout(minutes[here, hospital])
            yield env.timeout(calls.handover_min[call])
            here = hospital
        ambulance.node, ambulance.arrives = here, env.now
        if self.rules.dispatch_en_route and self.serve_waiting(ambulance):
            return
        self.head_for(ambulance, self.choose_base(ambulance))
        if not self.rules.dispatch_en_route:
            yield env.timeout(ambulance.arrives - env.now)
            ambulance.arrives = env.now
            if self.serve_waiting(ambulance):
                return
        ambulance.free = True

    def head_for(self, ambulance, base):
        ambulance.origin = self.position(ambulance)
        ambulance.base, ambulance.node = base, self.region.bases[base].node
        drive = self.region.minutes[ambulance.origin, ambulance.node] / self.rules.return_speed
        ambulance.left, ambulance.arrives = self.env.now, self.env.now + drive

    def serve_waiting(self, ambulance):
        able = [call for call in self.waiting if self.may_serve(ambulance, call)]
        if able:
            call = min(able, key=lambda each: (self.calls.priority[each], each))
            self.waiting.remove(call)
            self.send(ambulance, call)
        return bool(able)


class Crew:
    """A named unit. Its `state` is off, free, returning (and not to be sent), job or break."""

    def __init__(self, number):
        self.number, self.state = number, "off"
        self.home, self.reserved = None, False  # As the roster has it now; no home when off.
        self.origin = self.node = None
        self.left = self.arrives = self.break_due = 0.0
        self.call = None  # Until it reaches the scene.
        self.activity = None


class NamedService:
    """A roster's units on their shifts, with meal breaks, diversions and held calls.

    After `run`, each call has its `unit` (from 1; 0 if none came), and the times at which that unit
    was `sent`, `on_scene`, `at_hospital` and `cleared`. `seen` counts what the rules did.
    """

    def __init__(self, region, rules, roster, calls, drive_factor=None):
        self.region, self.rules, self.roster, self.calls = region, rules, roster, calls
        self.ready = (calls.received_min + calls.handling_min).tolist()
        self.first_ready = min(self.ready)
        # A shift that began in the day before the first call times its breaks from its true start.
        self.env = simpy.Environment(self.first_ready - (DAY_MIN if rules.break_min else 0))
        self.fleet = [Crew(number) for number in range(len(roster))]
        self.held_at = {hold.priority: hold.free for hold in rules.hold}
        self.waiting, self.seen = [], Counter()
        self.unit = np.zeros(len(calls), dtype=int)
        self.sent, self.on_scene, self.at_hospital, self.cleared = np.full((4, len(calls)), np.nan)
        # Lists and complex numbers, because the made-up services play years of calls.
        self.minutes, self.zone = region.minutes.tolist(), calls.zone.tolist()
        self.priority, self.turnout = calls.priority.tolist(), calls.turnout_min.tolist()
        self.factor = [1.0] * len(calls) if drive_factor is None else drive_factor.tolist()
        places = region.xy_m @ [1, 1j]
        self.places, self.zone_places = places.tolist(), places[: len(region.zones)]
        self.hospitals = [each.node for each in region.hospitals]

    @property
    def response_min(self):
        return self.on_scene - self.calls.received_min

    def run(self):
        for crew, unit in zip(self.fleet, self.roster, strict=True):
            self.env.process(self.shifts(crew, unit))
        self.env.process(self.arrivals())
        # Shifts and breaks never end, and a call may wait for the next week's shift.
        self.env.run(until=max(self.ready) + 2 * WEEK_MIN)
        return self

    def until(self, minute):
        return self.env.timeout(max(0, minute - self.env.now))

    def arrivals(self):
        for call in np.argsort(self.ready, kind="stable").tolist():
            yield self.until(self.ready[call])
            if self.rules.when_all_busy == "lose" and not self.candidates(call, self.free_crews()):
                continue
            insort(self.waiting, (self.priority[call], call))
            self.dispatch()

    # Shifts and breaks

    def shifts(self, crew, unit):
        nodes = {base.id: base.node for base in self.region.bases}

        def post_at(minute):
            for duty in unit.duties:
                if duty.start_min <= minute % WEEK_MIN < duty.end_min:
                    return nodes[duty.base], duty.reserved
            return None, False

        start = self.env.now
        crew.home, crew.reserved = post_at(start)
        stagger = (crew.number + 1) * GOLDEN % 1
        crew.break_due = self.first_ready + 60 * self.rules.break_after_hours * stagger
        self.stand_by(crew)
        if unit.works_all_week:
            return
        edges = sorted({minute % WEEK_MIN for duty in unit.duties for minute in duty[:2]})
        for week in count(int(start // WEEK_MIN)):
            for minute in (week * WEEK_MIN + edge for edge in edges):
                if minute > start and post_at(minute) != (crew.home, crew.reserved):
                    yield self.until(minute)
                    self.change_shift(crew, *post_at(minute))

    def change_shift(self, crew, home, reserved):
        if crew.home is None:
            crew.break_due = self.env.now + 60 * self.rules.break_after_hours
        is_moving = home != crew.home
        crew.home, crew.reserved = home, reserved
        if is_moving and crew.state not in ("job", "break"):
            self.change_home(crew)
        # After every other unit whose shift changes at this minute.
        self.env.timeout(0).callbacks.append(lambda _: self.dispatch())

    def change_home(self, crew):
        self.stand_by(crew)

    def stand_by(self, crew):
        """With nothing to do, a unit goes off duty, or makes for its base."""
        now = self.env.now
        if crew.home is None:
            crew.state = "off"
            self.start(crew, None)
            return
        if crew.state == "off":
            crew.origin = crew.node = crew.home
            crew.left = crew.arrives = now
        elif crew.state != "break" or crew.node != crew.home:
            crew.origin, crew.node = self.position(crew), crew.home
            drive = self.minutes[crew.origin][crew.home] / self.rules.return_speed
            crew.left, crew.arrives = now, now + drive
        can_go = self.rules.dispatch_en_route or crew.arrives <= now
        crew.state = "free" if can_go else "returning"
        self.start(crew, self.idle(crew) if self.rules.break_min or not can_go else None)

    def start(self, crew, activity):
        """What the unit was doing stops when it next wakes and finds itself replaced."""
        crew.activity = activity and self.env.process(activity)

    def is_replaced(self, crew):
        return crew.activity is not self.env.active_process

    def idle(self, crew):
        has_breaks = self.rules.break_min > 0
        if crew.state == "returning" and not self.is_replaced(crew):
            yield self.until(crew.arrives)
            if not (self.is_replaced(crew) or (has_breaks and crew.break_due <= crew.arrives)):
                crew.state = "free"
                self.dispatch()
        if self.is_replaced(crew) or not has_breaks:
            return
        yield self.until(max(crew.arrives, crew.break_due))
        if self.is_replaced(crew):
            return
        self.begin_break(crew)
        yield self.env.timeout(self.rules.break_min)
        crew.break_due = self.env.now + 60 * self.rules.break_after_hours
        self.stand_by(crew)
        self.dispatch()

    def begin_break(self, crew):
        crew.state = "break"
        self.seen["breaks"] += 1

    # Calls

    def position(self, crew):
        now = self.env.now
        if now >= crew.arrives:
            return crew.node
        if now <= crew.left:
            return crew.origin
        done = (now - crew.left) / (crew.arrives - crew.left)
        start, end = self.places[crew.origin], self.places[crew.node]
        return int(abs(self.zone_places - (start + done * (end - start))).argmin())

    def free_crews(self):
        return [crew for crew in self.fleet if crew.state == "free"]

    def candidates(self, call, free):
        if self.priority[call] > 1:
            return [crew for crew in free if not crew.reserved]
        if not self.rules.divert:
            return free
        return free + [
            crew
            for crew in self.fleet
            if crew.call is not None and self.priority[crew.call] > 1 and crew.home is not None
        ]

    def dispatch(self):
        while self.waiting and self.send_one():
            pass

    def send_one(self):
        free, passed = self.free_crews(), 0
        for priority, call in self.waiting:
            if priority == passed:
                continue
            if len(free) <= self.held_at.get(priority, -math.inf):
                self.seen["holds"] += bool(free)
            elif able := self.candidates(call, free):
                self.waiting.remove((priority, call))
                self.send(self.nearest(able, self.zone[call]), call)
                return True
            passed = priority
        return False

    def nearest(self, able, zone):
        def rank(crew):
            drive = self.minutes[self.position(crew)][zone]
            return drive, crew.state != "free", not crew.reserved, crew.number

        return min(able, key=rank)

    def send(self, crew, call):
        if crew.call is not None:
            insort(self.waiting, (self.priority[crew.call], crew.call))
            self.unit[crew.call] = 0
            self.seen["diversions"] += 1
        crew.origin, crew.node = self.position(crew), self.zone[call]
        crew.left = self.env.now + self.turnout[call]
        crew.arrives = crew.left + self.minutes[crew.origin][crew.node] * self.factor[call]
        crew.state, crew.call = "job", call
        self.unit[call], self.sent[call] = crew.number + 1, self.env.now
        self.start(crew, self.job(crew, call))

    def job(self, crew, call):
        calls, env = self.calls, self.env
        yield self.until(crew.arrives)
        if self.is_replaced(crew):
            return
        crew.call, self.on_scene[call] = None, env.now
        busy = float(calls.scene_min[call])
        if calls.transported[call]:
            drives, named = self.minutes[crew.node], calls.hospital[call]
            nodes = self.hospitals
            crew.node = nodes[named] if named >= 0 else min(nodes, key=drives.__getitem__)
            self.at_hospital[call] = env.now + busy + drives[crew.node]
            busy += drives[crew.node] + float(calls.handover_min[call])
        yield env.timeout(busy)
        self.cleared[call] = crew.arrives = env.now
        self.stand_by(crew)
        self.dispatch()
