FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/funanmart \
    && /opt/funanmart/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim-bookworm
COPY --from=build /opt/funanmart /opt/funanmart
RUN useradd --uid 10001 --create-home funanmart && install --directory --owner funanmart --mode 700 /data
ENV PATH=/opt/funanmart/bin:$PATH FUNANMART_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/funanmart
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=15s --start-period=90s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health/')"]
CMD ["funanmart", "serve", "--host", "0.0.0.0"]
