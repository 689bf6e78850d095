#!/usr/bin/env bash
# Provides build/tools/julia, unless there is a julia on the PATH: CI must not skip the Julia tests.
# Runs in the repository's root.
#
# Debian 11 was the last to package Julia. apt resolves that release's package here as if for an
# empty system, and all of it is unpacked under build/, so nothing on the machine changes.
set -euo pipefail

root=$PWD/build/tools/julia-root
launcher=$PWD/build/tools/julia
if command -v julia >/dev/null || [ -x "$launcher" ]; then
    exit 0
fi

rm -rf "$root"
mkdir -p "$root"/apt/{state/lists/partial,cache/archives/partial} "$root/missing"
touch "$root/apt/state/status"
archive=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | awk '/\/debian\/$/ && !seen++')
echo "deb ${archive:?apt has no Debian archive: put a julia on the PATH} bullseye main" >"$root/apt/sources.list"
cat >"$root/apt/settings" <<END
Dir::Etc { SourceList "$root/apt/sources.list"; SourceParts "-"; };
Dir::State "$root/apt/state" { Status "$root/apt/state/status"; };
Dir::Cache "$root/apt/cache";
APT { Install-Recommends "false"; Sandbox::User "$(id -un)"; };
END
apt-get -qq -c "$root/apt/settings" update
apt-get -qq -c "$root/apt/settings" install --download-only julia

# Julia loads libcantle and MPI, which need the machine's own, newer, language runtimes.
rm -f "$root"/apt/cache/archives/{libc6,libgcc-s1,libstdc++6}_*.deb
for package in "$root"/apt/cache/archives/*.deb; do
    dpkg-deb --extract "$package" "$root"
done
rm -r "$root/apt"

# The loader is shown only the libraries that the machine lacks, since programs started by Julia inherit
# its path. libjulia must be loaded from its own folder, where it looks for the rest of Julia.
present=$(PATH=$PATH:/sbin ldconfig -p)
find "$root"/{,usr/}lib/*-linux-* -maxdepth 1 -name 'lib*.so.*' ! -name 'libjulia.*' | while read -r library; do
    [[ $present == *$'\t'"${library##*/} ("* ]] || ln -sf "$library" "$root/missing"
done

cat >"$launcher.new" <<END
#!/bin/sh
LD_LIBRARY_PATH="$root/missing\${LD_LIBRARY_PATH:+:\$LD_LIBRARY_PATH}" exec "$root/usr/bin/julia" "\$@"
END
chmod +x "$launcher.new"
"$launcher.new" --startup-file=no -e 'using LinearAlgebra, SparseArrays; @assert [2.0 1; 1 3] \ [3, 4] ≈ [1, 1]; println("julia ", VERSION)'
mv "$launcher.new" "$launcher"
