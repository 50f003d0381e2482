# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rwa-aasm-3
version: 1.0.0
title: Epochs of REM sleep without atonia, by the AASM manual 3
description: |
  The clauses come from reviews and other programs, not from the manual: check them against your own copy.
  Detection and exclusions are inherited from rem-activity and rem-emg; `somnorule show` prints the whole.
extends: rem-activity@1.0.0

params:
  burst_factor: {value: 2, over: 1, doc: A burst is above this multiple of the background}
  max_phasic: {value: 5 s, over: 0 s, doc: Longest phasic burst}
  phasic_share: {value: 50 %, doc: An epoch counts if this share of its mini-epochs holds a burst}
  sustained_share: {value: 50 %, doc: An epoch counts if this much of it has sustained chin activity}
  min_sustained: {value: 5 s, at_least: 0 s, doc: Activity is sustained if it lasts longer than this}
  any_share: {value: 50 %, doc: An epoch counts if this share of its mini-epochs holds any chin activity}

inputs:
  muscles:
    doc: EMG of the chin, and of whichever limbs were recorded.
    channels: [chin, arm_left, arm_right, leg_left, leg_right, legs]

steps:
  sustained:
    op: select
    of: activity
    where: {duration: {over: $min_sustained}}
    emit: tonic
    clause: "Unconfirmed: sustained activity is the stretches of activity that last over $min_sustained."
  burst_level:
    op: scale
    of: background
    times: $burst_factor
    clause: The level for a burst is $burst_factor times the background.
  bursts:
    op: threshold
    of: amplitude
    above: burst_level
    min_run: $min_activity
    quiet: $activity_gap
    scored_as: phasic
    clause: A burst is EMG above that level, found as activity is.
  phasic:
    op: select
    of: bursts
    where: {duration: {at_least: $min_activity, at_most: $max_phasic}}
    detection_only: true
    emit: phasic
    clause: "Unconfirmed: phasic activity is a burst of $min_activity to $max_phasic."
  lead_marks:
    op: cover
    of: scorable
    by: phasic
    measure: touched
    into: phasic_pct
    clause: A burst marks the mini-epochs that it touches on its own lead.
  burst_marks:
    op: select
    of: lead_marks
    where: {phasic_pct: {over: 0 %}}
    clause: A burst in a mini-epoch that is excluded on its lead counts for nothing.
  with_bursts:
    op: cover
    of: scorable
    by: burst_marks
    same_channel: false
    measure: touched
    into: phasic_pct
    clause: A mini-epoch holds a burst if it is marked on the chin or on any limb.
  any: {op: copy, of: activity, emit: any, clause: '"Any" is activity of any length. Only that of the chin is judged.'}
  with_any:
    op: cover
    of: with_bursts
    by: any
    measure: touched
    into: any_pct
    clause: A mini-epoch has it if some touches it.
  marked:
    op: cover
    of: with_any
    by: sustained
    into: sustained_pct
    clause: Each mini-epoch has a share of sustained activity.
  chin_epochs:
    op: select
    of: scorable_epochs
    where: {channel: [chin]}
    clause: "Our reading: the epochs that are scored are those that can be scored on the chin."
  judged:
    op: aggregate
    of: chin_epochs
    members: marked
    columns: {sustained_pct: sustained_pct, phasic_pct: phasic_pct, any_pct: any_pct}
    statistic: mean
    clause: An epoch's shares are the means over its remaining mini-epochs.
  candidates: {op: copy, of: judged, clause: Each such epoch is judged.}
  rwa:
    op: select
    of: candidates
    any_of:
      sustained_pct: {at_least: $sustained_share}
      phasic_pct: {at_least: $phasic_share}
      any_pct: {at_least: $any_share}
    emit: rwa_epoch
    clause: >-
      Unconfirmed: an epoch is without atonia if $sustained_share of it has sustained chin activity, or
      $phasic_share of its mini-epochs hold a burst, or $any_share of them hold "any chin" activity.
  by_epoch: {op: cover, of: judged, by: rwa, into: rwa_pct, table: epochs, clause: It counts or not as a whole.}
  by_period:
    op: aggregate
    of: rem_periods
    members: by_epoch
    columns: {rwa_epochs_pct: rwa_pct}
    statistic: mean
    table: rem_periods
    show_table: true
    clause: Each REM period has its share of such epochs.

metrics:
  rwa_epochs_pct:
    op: share
    of: rwa
    among: judged
    channels: [chin]
    clause: Epochs of REM sleep without atonia. The manual gives no cut-off for the night.
  rwa_epoch_count: {op: count, of: rwa, channels: [chin], clause: Their number.}
  sustained_epochs_pct:
    op: share
    of: judged
    where: {sustained_pct: {at_least: $sustained_share}}
    channels: [chin]
    clause: Epochs that meet the rule on sustained activity.
  phasic_epochs_pct:
    op: share
    of: judged
    where: {phasic_pct: {at_least: $phasic_share}}
    channels: [chin]
    clause: Epochs that meet the rule on bursts.
  any_epochs_pct:
    op: share
    of: judged
    where: {any_pct: {at_least: $any_share}}
    channels: [chin]
    clause: Epochs that meet the rule on "any chin" activity.

examples:
  - name: an epoch counts with half of it sustained, not just under
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [1+15.2 3 uV, 61+14.5 3 uV]}}
    expect: {sustained_epochs_pct: 25, phasic_epochs_pct: 0}
  - name: five mini-epochs with bursts count, and four do not
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [1+1 2.3 uV x5 every 3, 61+1 2.3 uV x4 every 3]}}
    expect: {rwa_epochs_pct: 25, phasic_epochs_pct: 25}
  - name: bursts just under the level do not count
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [1+1 1.8 uV x5 every 3]}}
    expect: {rwa_epochs_pct: 0}
  - name: bursts in the chin and in a limb add up
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [1+1 6 uV x3 every 3]}, leg_left: {bursts: [13+1 9 uV x2 every 3]}}
    expect: {rwa_epochs_pct: 25}
  - name: a burst just under the longest is phasic, and one just over it is not
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV}, arm_left: {bursts: [0.5+4.9 9 uV x3 every 9, 60.5+5.1 9 uV x3 every 9]}}
    expect: {phasic_epochs_pct: 25}
  - name: an epoch is scored with half of it left, and not with less
    given: {stage: [0+120 R], artefact: [0+15 chin, 60+18 chin]}
    signals: {chin: {rest: 1 uV, bursts: [0+29 3 uV]}}
    expect: {rwa_epochs_pct: 33.3333}
  - name: stretches just over the shortest add up to sustained activity, and shorter ones do not
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [1+5.1 3 uV x3 every 9, 61+4.9 3 uV x4 every 6]}}
    expect: {sustained_epochs_pct: 25}
  - name: chin activity of any length counts in five mini-epochs, and not in four
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [2+11 3 uV, 60.5+11 3 uV]}}
    expect: {rwa_epochs_pct: 25, any_epochs_pct: 25, sustained_epochs_pct: 0}
  - name: scored events stand in for detection
    given: {stage: [0+120 R], phasic: [1+1 leg_left x5 every 3], tonic: [60+15 chin]}
    expect: {rwa_epochs_pct: 50}
