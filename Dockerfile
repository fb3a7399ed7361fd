# Any base with Python 3.11 or newer and its venv module will do.
ARG BASE=python:3.13-slim

FROM ${BASE} AS build
COPY pyproject.toml README.md LICENSE /source/
COPY examples /source/examples
COPY bridge /source/bridge
# PyYAML has no wheel for armv7; without libyaml it builds as pure Python, with no compiler.
RUN python3 -m venv /opt/bus2mqtt \
 && PYYAML_FORCE_LIBYAML=0 /opt/bus2mqtt/bin/pip install --no-cache-dir /source \
 && /opt/bus2mqtt/bin/pip uninstall --yes pip setuptools

FROM ${BASE}
RUN useradd --uid 10001 --no-create-home --groups dialout bus2mqtt \
 && install --directory --owner bus2mqtt /config /state
COPY --from=build /opt/bus2mqtt /opt/bus2mqtt
ENV PATH=/opt/bus2mqtt/bin:/usr/local/bin:/usr/bin:/bin STATE_DIRECTORY=/state
USER bus2mqtt
EXPOSE 8099
HEALTHCHECK --interval=60s --timeout=20s --start-period=30s \
    CMD ["bus2mqtt", "health", "/config/config.yaml"]
ENTRYPOINT ["bus2mqtt"]
CMD ["run", "/config/config.yaml"]
