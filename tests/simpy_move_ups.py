"""A move-up table on top of the SimPy model, from the manual's words and none of the kernel's."""

import math
from collections import Counter
from itertools import count

from tests.simpy_model import DAY_MIN, NamedService


class TableService(NamedService):
    """`bands` is {start minute: {level: base ids}}. A crew's `node` is the base it is bound for."""

    def __init__(self, region, rules, roster, calls, bands):
        super().__init__(region, rules, roster, calls)
        self.bands, self.nodes = bands, {base.id: base.node for base in region.bases}
        self.capacity = {base.node: base.capacity or math.inf for base in region.bases}
        self.just_cleared, self.home_before_break, self.has_begun = set(), {}, False

    def run(self):
        self.env.process(self.clock())
        return super().run()

    def arrivals(self):
        """Crews begin at their posts."""
        self.follow_table()
        self.has_begun = True
        yield from super().arrivals()

    def clock(self):
        for day in count(int(self.first_ready // DAY_MIN)):
            for minute in (day * DAY_MIN + start for start in sorted(self.bands)):
                if minute > self.first_ready:
                    # After the shifts that change at this minute.
                    yield self.until(minute + 1e-10)
                    self.follow_table()

    def dispatch(self):
        super().dispatch()
        self.follow_table()

    def begin_break(self, crew):
        super().begin_break(crew)
        self.home_before_break[crew] = crew.home
        self.follow_table()

    def change_home(self, crew):
        if crew.home is None or crew.state == "off" or crew.reserved:
            self.stand_by(crew)

    def stand_by(self, crew):
        """A crew that ends a job, or a break in which its roster changed, awaits the table."""
        was, now = crew.state, self.env.now
        if crew.home is None or was not in ("job", "break"):
            super().stand_by(crew)
        elif was == "break" and crew.home == self.home_before_break[crew]:
            self.drive(crew, crew.node, now, now)
        else:
            crew.state = "free" if self.rules.dispatch_en_route else "returning"
            self.start(crew, None)
            self.just_cleared.add(crew)

    def send(self, crew, call):
        self.just_cleared.discard(crew)
        super().send(crew, call)

    def position(self, crew):
        """A crew that has this instant set out for a base is already on the road."""
        if crew.state in ("free", "returning") and crew.left == self.env.now < crew.arrives:
            return int(abs(self.zone_places - self.places[crew.origin]).argmin())
        return super().position(crew)

    def posts_for(self, free):
        minute = (max(self.env.now, self.first_ready) + 1e-9) % DAY_MIN
        rows = self.bands[max((s for s in self.bands if s <= minute), default=max(self.bands))]
        if lower := [level for level in rows if level <= free]:
            return [self.nodes[post] for post in rows[max(lower)]]
        return [self.nodes[post] for post in rows[min(rows)][:free]] if rows else []

    def follow_table(self):
        while order := self.next_order():
            self.order(*order)

    def next_order(self):
        idle = [crew for crew in self.fleet if crew.state in ("free", "returning")]
        counted = [crew for crew in idle if not crew.reserved]
        taken = Counter(
            crew.node if crew.state == "break" else crew.home
            for crew in self.fleet
            if crew.state == "break" or crew.reserved
        )
        room = {node: most - taken[node] for node, most in self.capacity.items()}
        posts = self.posts_for(len(counted))
        wanted = {node: max(0, min(posts.count(node), room[node])) for node in room}
        placed = [crew for crew in counted if crew not in self.just_cleared]
        there = Counter(crew.node for crew in placed)
        visitors = Counter(crew.node for crew in placed if crew.node != crew.home)

        def must_move(crew):
            if crew in self.just_cleared:
                return True
            node = crew.node
            unwanted = crew.reserved or visitors[node] > wanted[node] or there[node] > room[node]
            return node != crew.home and unwanted

        drives = [
            (not must_move(crew), self.minutes[self.position(crew)][post], place, crew.number)
            for place, post in enumerate(posts)
            if there[post] < wanted[post]
            for crew in counted
            if crew in self.just_cleared or there[crew.node] > wanted[crew.node]
        ]
        if drives:
            *_, place, number = min(drives)
            return self.fleet[number], posts[place]
        return next(((crew, crew.home) for crew in idle if must_move(crew)), None)

    def order(self, crew, node):
        now, origin = self.env.now, self.position(crew)
        drive = self.minutes[origin][node] / self.rules.return_speed
        if not self.has_begun:
            self.drive(crew, node, now, now)
        elif crew in self.just_cleared:
            self.just_cleared.remove(crew)
            self.drive(crew, node, now, now + drive)
        elif now < crew.left and origin == node:
            self.seen["called off"] += 1
            self.drive(crew, node, now, now)
        else:
            self.seen["moves"] += 1
            leaves = now + self.rules.move_delay_min if crew.arrives <= now else max(now, crew.left)
            self.drive(crew, node, leaves, leaves + drive)

    def drive(self, crew, node, leaves, arrives):
        crew.origin, crew.node, crew.left, crew.arrives = self.position(crew), node, leaves, arrives
        can_go = self.rules.dispatch_en_route or crew.state == "break" or not self.has_begun
        crew.state = "free" if can_go else "returning"
        self.start(crew, self.idle(crew))
