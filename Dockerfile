# One image for every service: docker run forewave picker --kafka kafka:9092

# The full image has a compiler, for platforms on which a dependency has no wheel.
FROM python:3.11-bookworm AS build
WORKDIR /source
RUN python -m venv /opt/forewave
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY schemas schemas
COPY services services
RUN /opt/forewave/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --home-dir /tmp --no-create-home forewave \
    && install -d -o forewave -g forewave /var/lib/forewave
COPY --from=build /opt/forewave /opt/forewave
# Only /tmp and the data folder are written, so the root file system can be read-only.
# BLAS would otherwise start a thread for each of the node's cores.
ENV PATH=/opt/forewave/bin:$PATH \
    HOME=/tmp \
    NUMBA_CACHE_DIR=/tmp/numba \
    OPENBLAS_NUM_THREADS=1 \
    PYTHONUNBUFFERED=1 \
    FOREWAVE_ARCHIVE__DATA_DIR=/var/lib/forewave
USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["forewave"]
CMD ["--help"]
