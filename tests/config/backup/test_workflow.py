"""Several users in any order, against a model of what must and must not be possible."""

from contextlib import suppress

from django.db import connection, transaction
from django.utils import timezone
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from config.backup.verification import verify
from reviews.actions import signatures
from specs.actions import drafts, locks, versions
from specs.actions.guards import Refused
from specs.models import Draft, Specification
from tests.fixtures.specs import batch, submitted


def test_lock_edit_submit_sign_and_withdraw(author, other_author, approver, admin):
    other_author.roles = ["author", "approver"]
    other_author.save()
    first, seen = submitted(author), set()
    writers, signers = (
        st.sampled_from([author, other_author]),
        st.sampled_from([approver, other_author]),
    )

    class Workflow(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.undo = transaction.savepoint()
            self.titles, self.editors = [first.latest.document.general.title], {author}
            self.typists = set()
            self.holder = self.typed = None
            self.approved, self.tabs, self.saves = False, {}, 0

        def teardown(self):
            connection.check_constraints()
            faults = verify().faults
            transaction.savepoint_rollback(self.undo)
            assert faults == []

        @property
        def spec(self):
            return Specification.objects.get()

        def attempt(self, allowed, action, **given):
            done = None
            with suppress(Refused):
                done = [action(**given)]
            assert bool(done) == bool(allowed)
            seen.add((action.__name__, bool(done)))
            return done

        def is_current(self, user):
            draft, tab = self.spec.open_draft, self.tabs[user]
            return self.holder == user and (tab.pk, tab.revision) == (draft.pk, draft.revision)

        @rule(user=writers, idle=st.booleans())
        def lock(self, user, idle):
            if idle and not self.approved:
                Draft.objects.update(active_at=timezone.now().replace(year=2000))
            allowed = not self.approved and (
                idle or self.holder in (None, user) or self.spec.draft.idle
            )
            if done := self.attempt(
                allowed, locks.acquire, actor=user, spec=self.spec, take_over=True
            ):
                self.holder, self.tabs[user] = user, done[0]

        @precondition(lambda self: self.tabs)
        @rule(data=st.data(), then_submit=st.booleans())
        def edit(self, data, then_submit):
            user, self.saves = data.draw(st.sampled_from(list(self.tabs))), self.saves + 1
            paths, title = ("general.title", "info.change_note"), f"Title {self.saves}"
            sent = batch(
                self.tabs[user], *({"op": "set", "path": p, "value": title} for p in paths)
            )
            if done := self.attempt(
                self.is_current(user), drafts.save, actor=user, spec=self.spec, batch=sent
            ):
                self.typed, self.tabs[user] = title, done[0][0]
                self.typists.add(user)
            if then_submit:
                tab, allowed = self.tabs[user], self.is_current(user) and self.typed
                quoted = {"draft_id": tab.pk, "revision": tab.revision}
                if self.attempt(allowed, versions.submit, actor=user, spec=self.spec, **quoted):
                    self.titles.append(self.typed)
                    self.holder = self.typed = None
                    self.editors |= {user, *self.typists}

        @rule()
        def break_the_lock(self):
            self.attempt(self.holder, locks.break_lock, actor=admin, spec=self.spec)
            self.holder = None

        @rule(user=signers, earlier=st.booleans())
        def sign(self, user, earlier):
            version = self.spec.versions.get(number=1 if earlier else len(self.titles))
            allowed = not (self.approved or self.holder) and user not in self.editors
            allowed = allowed and version.number == len(self.titles)
            if self.attempt(
                allowed, signatures.sign, actor=user, version=version, sha256=version.sha256
            ):
                self.approved = True

        @rule()
        def withdraw(self):
            given = {"actor": admin, "version": self.spec.latest, "reason": "Again"}
            self.attempt(self.approved, signatures.withdraw, **given)
            self.approved = False

        @invariant()
        def nothing_is_lost(self):
            spec = self.spec
            stored = [each.document.general.title for each in spec.versions.order_by("number")]
            assert (stored, spec.approved) == (self.titles, self.approved)
            assert (spec.open_draft and spec.open_draft.holder) == self.holder
            assert not self.typed or spec.draft.document.general.title == self.typed

    run_state_machine_as_test(Workflow, settings=settings(max_examples=12, stateful_step_count=25))
    assert len(seen) == 12  # Each of six actions was both done and refused.
