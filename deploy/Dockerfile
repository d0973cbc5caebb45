# From the project's root: docker build --file deploy/Dockerfile --tag shopwolf:local .
FROM python:3.11-slim-bookworm AS build

COPY . /src
RUN python -m venv /opt/shopwolf \
    && /opt/shopwolf/bin/pip install --no-cache-dir --constraint /src/constraints.txt /src

FROM python:3.11-slim-bookworm

# Code for a generic CPU lets kernels compiled here serve on any host of this architecture.
ENV PATH=/opt/shopwolf/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    SHOPWOLF_CACHE_DIR=/var/cache/shopwolf \
    SHOPWOLF_HTTP__ADDRESS=0.0.0.0:9750

RUN useradd --uid 10001 --user-group --no-create-home --no-log-init shopwolf \
    && install -d -o shopwolf -g shopwolf /var/lib/shopwolf /var/cache/shopwolf
COPY --from=build /opt/shopwolf /opt/shopwolf

USER 10001:10001
WORKDIR /var/lib/shopwolf
RUN ["python", "-c", "from shopwolf.solver.modes import warm_up; warm_up(lambda: None)"]

VOLUME /var/lib/shopwolf
EXPOSE 9750
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 9750, timeout=5); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]

ENTRYPOINT ["shopwolf"]
CMD ["run", "/etc/shopwolf/shop.toml", "--state", "/var/lib/shopwolf"]
