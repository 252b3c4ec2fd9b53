"""A refresh as plain steps. `flows.refresh` puts them in order, each as a Prefect task."""
