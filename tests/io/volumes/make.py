"""Write the samples, with pynrrd, nibabel, SimpleITK, mrcfile and netCDF4. Run it in this folder.

Each holds VALUES, indexed by x, y and z, or the two STEPS; most at ORIGIN + index @ DIRECTIONS.
"""

import numpy as np

VALUES = (np.random.default_rng(3).permutation(60).reshape(3, 4, 5) - 20).astype(np.int16)
STEPS = np.stack([VALUES, -VALUES])
HOLES = VALUES % 7 == 0
ORIGIN = np.array([1.0, 2, 3])
DIRECTIONS = np.array([[0.0, 2, 0], [3, 0, 0], [0, 0, 4]])  # left-handed


def write_nrrd():
    import nrrd

    space = {"space": "LPS", "space directions": DIRECTIONS, "space origin": ORIGIN}
    for encoding in "raw", "ascii", "bzip2":
        nrrd.write(f"{encoding}.nrrd", VALUES, {**space, "encoding": encoding})
    nrrd.write("big_endian.nrrd", VALUES.astype(">f4"), space)
    nrrd.write("apart.nhdr", VALUES, space)
    nrrd.write("steps.nrrd", STEPS, {"kinds": ["list", "domain", "domain", "domain"]})
    nrrd.write("vectors.nrrd", STEPS, {"kinds": ["vector", "domain", "domain", "domain"]})


def write_nifti():
    import nibabel

    affine = np.block([[DIRECTIONS.T, ORIGIN[:, None]], [np.eye(4)[3:]]])
    scaled = nibabel.Nifti1Image(2 * VALUES - 8, affine)
    scaled.header.set_slope_inter(0.5, 4)
    nibabel.save(scaled, "scaled.nii.gz")
    nibabel.save(nibabel.Nifti2Image(VALUES.astype("i8"), affine, dtype="i8"), "second.nii")
    nibabel.save(nibabel.Nifti1Pair(VALUES, affine), "pair.hdr")
    nibabel.save(nibabel.Nifti1Image(np.moveaxis(STEPS, 0, -1), affine), "steps.nii")


def write_metaimage():
    import SimpleITK

    image = SimpleITK.GetImageFromArray(VALUES.T)
    image.SetOrigin(ORIGIN)
    image.SetSpacing(spacing := DIRECTIONS.sum(axis=1))
    image.SetDirection((DIRECTIONS.T / spacing).ravel())
    SimpleITK.WriteImage(image, "packed.mha", useCompression=True)
    SimpleITK.WriteImage(image, "detached.mhd")
    SimpleITK.WriteImage(SimpleITK.Cast(image, SimpleITK.sitkInt64), "long.mha")


def write_mrc():
    import mrcfile

    for name, kind in ("bytes", "i1"), ("floats", "f4"), ("halves", "f2"):
        with mrcfile.new(f"{name}.mrc", np.ascontiguousarray(VALUES.T, kind), overwrite=True) as f:
            f.header.mapc, f.header.mapr = 2, 1
            f.voxel_size, f.header.origin = (3, 2, 4), tuple(ORIGIN)


def write_netcdf():
    import netCDF4

    def grid(name, form, time=None):
        file = netCDF4.Dataset(name, "w", format=form)
        for axis, ticks in ("level", [9, 5, 1]), ("lat", [60, 50, 20, 10]), ("lon", range(5)):
            file.createDimension(axis, len(ticks))
            file.createVariable(axis, "f4", axis)[:] = ticks
        file.createDimension("nv", 2)
        file.createVariable("lat_bnds", "f4", ("lat", "nv"))[:] = 0
        file["lat"].bounds, file["lat"].units = "lat_bnds", "degrees_north"
        if time:
            file.createDimension(time, None)
            file.createVariable(time, "i4", time)[:] = [3, 12]
            file[time].units = "days since 2000-01-01"
        return file

    axes, masked = ("level", "lat", "lon"), np.ma.array(VALUES, mask=HOLES)
    with grid("holes.nc", "NETCDF3_CLASSIC") as file:
        file.createVariable("packed", "i2", axes, fill_value=-999)
        file["packed"].scale_factor, file["packed"].add_offset = 0.25, 10.0
        file.createVariable("bytes", "i1", axes, fill_value=-128)
        file.createVariable("missing", "f4", axes).missing_value = np.float32(-9999.9)
        file.createVariable("unwritten", "i4", axes)
        for name in "packed", "bytes", "missing", "unwritten":
            file[name][:] = masked
        file.createVariable("ranged", "f8", axes).valid_range = [-50.0, 50.0]
        file["ranged"][:] = masked.filled(77)
    for time, form in ("time", "NETCDF3_64BIT_OFFSET"), ("valid_time", "NETCDF4"):
        with grid(f"{time}.nc", form, time) as file:
            file.createVariable("heat", "f4", (time, *axes), zlib=True)[:] = STEPS


if __name__ == "__main__":
    for write in write_nrrd, write_nifti, write_metaimage, write_mrc, write_netcdf:
        write()
