# Installed from a clone, the command and a client run. `make test-clone` runs this.
[ -e "$ROOT/.git" ] || { echo "skipped: this is no git checkout"; exit 0; }
. "$ROOT/tests/install/installing.sh"

quietly git -c safe.directory='*' clone "$ROOT" clone
quietly make -C clone -j"$(getconf _NPROCESSORS_ONLN)" install CFLAGS=-O0 PREFIX="$here/cloned"
rm -rf clone
tryInstalled "$here/cloned"
