appId: app.asf-workbench
productName: ASF Workbench
artifactName: asf-workbench-${version}-${os}-${arch}.${ext}
icon: assets/icon.png
directories:
  output: release
  buildResources: assets
afterPack: scripts/after-pack.js
publish: null

# Every library is bundled into dist/, and the one native binary comes prebuilt for Node-API.
npmRebuild: false
files:
  - dist/electron/*.cjs
  - dist/renderer/**
  - assets/icon.png
  - assets/sample.wmv
  - '!node_modules/@seydx/*-mingw/**'
asarUnpack:
  - '**/*.node'
extraResources:
  - from: dist/THIRD-PARTY-NOTICES.txt
    to: THIRD-PARTY-NOTICES.txt

fileAssociations:
  - { ext: wma, name: Windows Media Audio, mimeType: audio/x-ms-wma, role: Editor }
  - { ext: wmv, name: Windows Media Video, mimeType: video/x-ms-wmv, role: Editor }
  - { ext: asf, name: Advanced Systems Format, mimeType: application/vnd.ms-asf, role: Editor }

linux:
  target: AppImage
  category: AudioVideo
  executableName: asf-workbench
  syncDesktopName: true
mac:
  target: dmg
  category: public.app-category.video
win:
  target: nsis
nsis:
  oneClick: false
  allowToChangeInstallationDirectory: true
