FROM python:3.11-slim

WORKDIR /opt/polarweb
COPY . .
RUN pip install --no-cache-dir --constraint requirements.txt . \
    && useradd --create-home polarweb \
    && install -d -o polarweb /data

USER polarweb
WORKDIR /data
ENV POLARWEB_DATA_DIR=/data NUMBA_CACHE_DIR=/data/kernels
CMD ["polarweb", "serve", "--host", "0.0.0.0"]
