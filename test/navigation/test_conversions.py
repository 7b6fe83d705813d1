import array

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import PointCloud2, PointField

from navigation.nodes.conversions import from_cloud_msg
from p300_core.cloud import OPTICAL, Cloud
from p300_core.geometry import Pose
from p300_core.mount import aimed, same_mount
from p300_core.robot import load_robot
from p300_sim.depth_camera import Renderer
from support import TABLE

CAMERA = load_robot("wheelchair-depth").sensors[-1]
POINTS = Renderer(CAMERA, TABLE).picture(Pose(), np.empty((0, 3)), 0.0)


def message_of(points, kind="<f4", rows=1, padding=0):
    """With a colour before x, y and z."""
    size = np.dtype(kind).itemsize
    data = np.pad(points, ((0, 0), (1, 0))).astype(kind).reshape(rows, -1).view(np.uint8)
    datatype = PointField.FLOAT32 if size == 4 else PointField.FLOAT64
    names = ("rgb", "x", "y", "z")
    return PointCloud2(
        height=rows,
        width=len(points) // rows,
        fields=[
            PointField(name=n, offset=size * i, datatype=datatype) for i, n in enumerate(names)
        ],
        is_bigendian=kind[0] == ">",
        point_step=4 * size,
        row_step=data.shape[1] + padding,
        data=array.array("B", np.pad(data, ((0, 0), (0, padding))).tobytes()),
    )


def test_the_simulated_camera_sees_floor_walls_and_table_where_they_are():
    points = POINTS[np.isfinite(POINTS[:, 0])] @ (CAMERA.rotation @ OPTICAL).T + CAMERA.position
    raised = points[points[:, 2] > 0.001]
    table = raised[np.abs(raised[:, 1]) < 2]
    assert TABLE.clearance_m(raised[:, :2]).max() < 0.01
    assert (table.min(axis=0), table.max(axis=0)) == (
        pytest.approx([2, -0.8, 0.7], abs=0.03),
        pytest.approx([2.9, 0.8, 0.74], abs=0.03),
    )
    assert points[:, 2].min() == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    "layout", [{}, {"kind": ">f4"}, {"kind": "<f8"}, {"rows": 240, "padding": 8}]
)
def test_every_layout_of_a_cloud_gives_the_same_points(layout):
    np.testing.assert_array_equal(from_cloud_msg(message_of(POINTS, **layout)).points, POINTS)


def test_a_cloud_that_its_header_does_not_describe_is_refused():
    short, flat = message_of(POINTS), message_of(POINTS)
    short.width += 1
    flat.fields.pop()
    for message, cause in ((short, "shorter"), (flat, "x, y and z")):
        with pytest.raises(ValueError, match=cause):
            from_cloud_msg(message)
    assert from_cloud_msg(PointCloud2(fields=short.fields, point_step=16)).points.shape == (0, 3)


@pytest.mark.parametrize("axes", [OPTICAL, np.eye(3)], ids=["optical", "along x"])
def test_either_kind_of_frame_gives_the_same_mount(axes):
    cloud = Cloud(0, (POINTS @ OPTICAL.T @ axes).astype(np.float32))
    np.testing.assert_array_equal(cloud.axes, axes)
    true = Rotation.from_euler("xyz", [4, 30, -20], degrees=True)
    found = aimed(
        CAMERA, axes, (0.1, 0.2, 9), Rotation.from_matrix(true.as_matrix() @ axes).as_quat()
    )
    assert (found.roll_deg, found.pitch_deg, found.yaw_deg) == pytest.approx((4, 30, -20))
    np.testing.assert_allclose(found.rotation, true.as_matrix(), atol=1e-9)
    assert not same_mount(found, CAMERA)


def test_a_cloud_may_come_in_the_bases_frame():
    seen = POINTS[np.isfinite(POINTS[:, 0])]
    in_base = seen @ (CAMERA.rotation @ OPTICAL).T + CAMERA.position
    np.testing.assert_allclose(Cloud.from_base(Cloud(0, in_base), CAMERA).points, seen, atol=1e-5)
