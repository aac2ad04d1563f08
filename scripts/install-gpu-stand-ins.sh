#!/usr/bin/env bash
# Lets a Linux machine without a GPU run both GPU devices: lavapipe for webgpu, and for cuda the real
# tfjs-node-gpu, built against TensorFlow's CPU library. It needs micromamba and g++, after "npm ci".
# It writes .cache/gpu/env.sh, which sets up a shell to use them.
set -euo pipefail
cd "$(dirname "$0")/.."
home=$PWD/.cache/gpu
conda=$home/conda
package=$home/node_modules/@tensorflow/tfjs-node-gpu
binding=$package/lib/napi-v8/tfjs_binding.node

mkdir -p "$home/lib"
[ -x "$conda/bin/node" ] || micromamba create --quiet --yes --prefix "$conda" \
  --override-channels --channel conda-forge 'libtensorflow=2.19.*=cpu*' mesa-lavapipe nodejs=24

if [ ! -f "$binding" ]; then
  # Its install script would download CUDA's libtensorflow.
  echo '{ "private": true }' >"$home/package.json"
  npm install --prefix "$home" --ignore-scripts --no-audit --no-fund @tensorflow/tfjs-node-gpu@4.22.0
  mkdir -p "$(dirname "$binding")"
  g++ -std=c++17 -O1 -w -shared -fPIC -DNAPI_VERSION=8 -I"$conda/include" -I"$conda/include/node" \
    "$package"/binding/*.cc -o "$binding" \
    -L"$conda/lib" -ltensorflow -ltensorflow_framework -Wl,-rpath,"$conda/lib" -Wl,--allow-shlib-undefined
fi
ln -sfn "$package" node_modules/@tensorflow/tfjs-node-gpu
# Installed side by side, the two devices would share one TensorFlow.js core.
rm -rf "$home/node_modules/@tensorflow/tfjs-core"
ln -s "$PWD/node_modules/@tensorflow/tfjs-core" "$home/node_modules/@tensorflow/"
# The system's Node must load conda-forge's newer libstdc++, and nothing else of that environment.
ln -sf "$conda/lib/libstdc++.so.6" "$home/lib/"

cat >"$home/env.sh" <<SETTINGS
export VOXTRACT_CUDA_ON_CPU=1
export LD_LIBRARY_PATH='$home/lib'\${LD_LIBRARY_PATH:+:\$LD_LIBRARY_PATH}
export VK_ICD_FILENAMES='$(ls "$conda"/share/vulkan/icd.d/lvp_icd.*.json)'
NODE_24='$conda/bin/node'
SETTINGS
