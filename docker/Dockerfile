# Flink, with the job jar and the ellzero command. Build from the project's root, after `mvn package`.
ARG BASE_IMAGE=flink:2.2.1-java17
FROM ${BASE_IMAGE}

USER root
ADD --chown=root:root cli/target/ellzero-*.tar.gz /opt/
# A new volume takes its owner from the folder that it is mounted on.
RUN ln -s /opt/ellzero-* /opt/ellzero \
 && mkdir -p /var/lib/ellzero \
 && chown 9999:9999 /var/lib/ellzero
ENV PATH=/opt/ellzero/bin:${PATH}

# The image's user `flink`, by number so that Kubernetes can tell that it is not root.
USER 9999:9999
