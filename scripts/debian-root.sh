#!/usr/bin/env bash
# Makes a Debian system in a folder, and runs commands in it. It needs root, and asks sudo for that.
#
#   debian-root.sh create FOLDER SUITE        such as trixie, from $DEBIAN_MIRROR or else apt's own mirror
#   debian-root.sh install FOLDER PACKAGE...
#   debian-root.sh run FOLDER COMMAND...      in the project's folder, which has the same path inside
#   debian-root.sh remove FOLDER
set -euo pipefail
script=$(realpath "$0")
project=$(dirname "$(dirname "$script")")

if [ $# -lt 2 ]; then
  sed -n 's/^#   /usage: /p' "$script" >&2
  exit 2
fi
if [ "$(id -u)" -ne 0 ]; then exec sudo --preserve-env "$script" "$@"; fi
action=$1
root=$(realpath -m "$2")
shift 2
# Only a folder with this file in it is ever removed.
marker=$root/.lcdsim-debian-root

apt_mirror() {
  # shellcheck disable=SC2016 # The field is apt's, not the shell's.
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

create() {
  local mirror=${DEBIAN_MIRROR:-$(apt_mirror)} proxy=${http_proxy:-}
  if [ -z "$mirror" ]; then
    echo "apt knows no Debian mirror. Run \`apt-get update\`, or set DEBIAN_MIRROR to the URL of one." >&2
    exit 2
  fi
  mkdir "$root"
  touch "$marker"
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  if ! http_proxy=$proxy debootstrap --variant=minbase "$1" "$root" "$mirror" >"$marker" 2>&1; then
    cat "$marker" >&2
    exit 1
  fi
  if [ -n "$proxy" ]; then echo "Acquire::http::Proxy \"$proxy\";" >"$root/etc/apt/apt.conf.d/proxy"; fi
  echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/no-sync"
  # pip inside reaches its index in the way that pip outside does.
  for file in /etc/hosts /etc/pip.conf; do
    if [ -f "$file" ]; then cp "$file" "$root$file"; fi
  done
  mkdir -p "$root/usr/local/share/ca-certificates"
  cp /etc/ssl/certs/ca-certificates.crt "$root/usr/local/share/ca-certificates/outside.crt"
}

# The mounts are in a namespace of their own, so they end with the command and `remove` can never follow one.
enter() {
  mkdir -p "$root$project" "$root/var/tmp/tests" "$project/target/tmp"
  mount --bind "$project" "$root$project"
  mount --bind "$root/var/tmp/tests" "$root$project/target/tmp"
  mount --bind /proc "$root/proc"
  mount -t devpts -o newinstance,ptmxmode=0666 devpts "$root/dev/pts"
  exec chroot "$root" env --chdir="$project" --unset=TMPDIR --unset=VERILATOR_ROOT --unset=CXX \
    HOME=/root LANG=C.UTF-8 PATH=/usr/local/bin:/usr/bin:/usr/sbin:/bin:/sbin "$@"
}

case $action in
  create) create "$1" ;;
  install) "$script" run "$root" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null ;;
  run) exec unshare --mount --propagation private env IN_OWN_NAMESPACE=1 "$script" enter "$root" "$@" ;;
  enter) [ -n "${IN_OWN_NAMESPACE:-}" ] && enter "$@" ;;
  remove) if [ -f "$marker" ]; then rm -rf --one-file-system "$root"; fi ;;
  *)
    echo "$action is none of create, install, run and remove." >&2
    exit 2
    ;;
esac
