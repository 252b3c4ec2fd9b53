# Deploy from this folder, in footvote's own environment:
#
#   prefect work-pool create footvote --type process
#   prefect deploy --all
#   prefect worker start --pool footvote
#
# The flows find their folders through FOOTVOTE_WAREHOUSE and FOOTVOTE_INBOX in the worker's
# environment, or through their parameters. A concurrency limit covers one deployment; across
# deployments, the warehouse's own lock makes runs take turns.
name: footvote

definitions:
  pool: &pool
    name: footvote

deployments:
  - name: nightly
    description: Ingest what is new in the inbox, and publish if the inputs have changed.
    entrypoint: footvote.flows.refresh.refresh
    work_pool: *pool
    concurrency_limit: 1
    schedules:
      - cron: "0 3 * * *"
        timezone: UTC

  - name: on-snapshot
    description: The same refresh, whenever a footvote.snapshot.landed event arrives.
    entrypoint: footvote.flows.refresh.refresh
    work_pool: *pool
    concurrency_limit: 1
    triggers:
      - type: event
        name: snapshot-landed
        expect: [footvote.snapshot.landed]

  - name: backfill
    description: Build the ranking as it stood on given dates. The current version stays.
    entrypoint: footvote.flows.backfill.backfill
    work_pool: *pool
    concurrency_limit: 1

  - name: whatif
    description: Rank a scenario beside the current version, and keep it if it has a name.
    entrypoint: footvote.flows.whatif.whatif
    work_pool: *pool
    concurrency_limit: 1
