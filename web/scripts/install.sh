# shellcheck shell=bash
# What the scripts in web/ share. They run in that folder.

install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "please install what Debian calls: $*" >&2
        exit 1
    fi
    local as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y --no-install-recommends "$@"
}

install_node_modules() {
    command -v npm >/dev/null || install_packages nodejs npm
    [[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --no-audit --no-fund
}

# Sets CHROMIUM to the browser's path, unless the caller has.
install_browser() {
    if [[ -z ${CHROMIUM:-} ]] && ! CHROMIUM=$(command -v chromium || command -v google-chrome); then
        install_packages chromium
        CHROMIUM=$(command -v chromium)
    fi
    export CHROMIUM
}
