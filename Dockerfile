FROM python:3.11-slim

WORKDIR /opt/polarweb
COPY . .
RUN pip install --no-cache-dir --constraint requirements.txt . \
    && useradd --create-home --uid 10001 polarweb \
    && install -d -o polarweb /data /kernels

USER polarweb
WORKDIR /data
ENV POLARWEB_DATA_DIR=/data NUMBA_CACHE_DIR=/kernels
EXPOSE 8000
CMD ["polarweb", "serve", "--host", "0.0.0.0"]
