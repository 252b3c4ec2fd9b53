# A run that is killed together with its worker cannot say so, and would stay Running for ever.
# This has the server mark it as crashed once it has missed three heartbeats:
#
#   prefect automation create --from-file automations.yaml
name: footvote-killed-refresh
description: Mark a refresh as crashed when its heartbeats stop.
trigger:
  type: event
  posture: Proactive
  match:
    prefect.resource.id: prefect.flow-run.*
  match_related:
    prefect.resource.role: flow
    prefect.resource.name: refresh
  for_each: [prefect.resource.id]
  after: [prefect.flow-run.heartbeat]
  expect:
    - prefect.flow-run.heartbeat
    - prefect.flow-run.Completed
    - prefect.flow-run.Failed
    - prefect.flow-run.Cancelled
    - prefect.flow-run.Crashed
  threshold: 1
  within: 600
actions:
  - type: change-flow-run-state
    state: CRASHED
    message: The refresh sent no heartbeat for ten minutes. The last published version is whole.
