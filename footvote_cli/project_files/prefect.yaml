# Deploy from this folder, in an environment that has footvote:
#
#   prefect work-pool create footvote --type process
#   prefect deploy --all
#   prefect worker start --pool footvote
#
# The warehouse is the one under `where`, or else FOOTVOTE_WAREHOUSE in the worker's environment.
# The inbox is FOOTVOTE_INBOX there, or else the one in the warehouse's footvote.toml.
# A concurrency limit covers one deployment; across deployments, the warehouse's own lock makes
# runs take turns.
name: footvote

definitions:
  pool: &pool
    name: footvote
  where: &where {}

deployments:
  - name: nightly
    description: Ingest what is new in the inbox, and publish if the inputs have changed.
    entrypoint: footvote.flows.refresh.refresh
    parameters: *where
    work_pool: *pool
    concurrency_limit: 1
    schedules:
      - cron: "0 3 * * *"
        timezone: UTC

  - name: on-snapshot
    description: The same refresh, whenever a footvote.snapshot.landed event arrives.
    entrypoint: footvote.flows.refresh.refresh
    parameters: *where
    work_pool: *pool
    concurrency_limit: 1
    triggers:
      - type: event
        name: snapshot-landed
        expect: [footvote.snapshot.landed]

  - name: backfill
    description: Build the ranking as it stood on given dates. The current version stays.
    entrypoint: footvote.flows.backfill.backfill
    parameters: *where
    work_pool: *pool
    concurrency_limit: 1

  - name: whatif
    description: Rank a scenario beside the current version, and keep it if it has a name.
    entrypoint: footvote.flows.whatif.whatif
    parameters: *where
    work_pool: *pool
    concurrency_limit: 1
