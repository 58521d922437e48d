FROM node:24 AS build
WORKDIR /src
COPY . .
RUN npm ci
RUN npx jifty build --standalone

FROM node:24-slim
WORKDIR /app
COPY --from=build /src/dist/standalone .
ENV HOST=0.0.0.0 JIFTY_VAR_DIR=/data
RUN mkdir /data && chown node /data
VOLUME /data
USER node
EXPOSE 3000
HEALTHCHECK CMD node -e "fetch('http://127.0.0.1:' + (process.env.PORT ?? 3000) + '/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))"
CMD node jifty.mjs schema --setup && exec node jifty.mjs start
