// electron-builder calls this between packing and signing, which is when Electron's fuses are set.
import { FuseV1Options as Fuse, FuseVersion } from '@electron/fuses';

const FUSES = {
  version: FuseVersion.V1,
  resetAdHocDarwinSignature: true,
  [Fuse.RunAsNode]: false,
  [Fuse.EnableNodeOptionsEnvironmentVariable]: false,
  [Fuse.EnableNodeCliInspectArguments]: false,
  [Fuse.GrantFileProtocolExtraPrivileges]: false,
  [Fuse.OnlyLoadAppFromAsar]: true,
  [Fuse.EnableEmbeddedAsarIntegrityValidation]: true,
};

export default async function afterPack(context) {
  try {
    await context.packager.addElectronFuses(context, FUSES);
  } catch (error) {
    // Packing offline puts a placeholder in Electron's place, and that need not have fuses.
    if (!context.packager.config.electronDist || !/sentinel/.test(error.message)) throw error;
  }
}
