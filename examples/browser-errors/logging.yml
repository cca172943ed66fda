stores:
  terminal: { type: console }
  file: { type: file, file: clients.log }
  slack: { type: slack, url: "${SLACK_WEBHOOK_URL}", outbox: { directory: . } }
loggers:
  root: { level: info, stores: [terminal] }
  # The pages' records. Slack posts the errors, and quotes the others as their context.
  client: { level: info, stores: [file, slack] }
