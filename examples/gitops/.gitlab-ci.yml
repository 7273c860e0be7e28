default:
  image: pulumi/pulumi-nodejs
  before_script:
    - npm ci

variables:
  STACK: prod

preview:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  interruptible: true
  variables:
    GLUSTER_USERNAME: $WATCHER_USERNAME
    GLUSTER_PASSWORD: $WATCHER_PASSWORD
  script:
    - scripts/preview.sh

deploy:
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH && $CI_PIPELINE_SOURCE != "schedule"
  # One run at a time.
  resource_group: prod
  timeout: 24h
  # Make DEPLOYER_PASSWORD a protected variable of this environment.
  environment: prod
  variables:
    GLUSTER_USERNAME: $DEPLOYER_USERNAME
    GLUSTER_PASSWORD: $DEPLOYER_PASSWORD
  script:
    - scripts/deploy.sh

drift:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  variables:
    GLUSTER_USERNAME: $WATCHER_USERNAME
    GLUSTER_PASSWORD: $WATCHER_PASSWORD
  script:
    - scripts/drift.sh
  artifacts:
    when: always
    paths: [drift.md]
