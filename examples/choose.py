"""Offers the rider a menu of five, and prints the choice."""

import os

import rclpy
from rclpy.action import ActionClient

from p300_nav.action import Choose

os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
rclpy.init()
node = rclpy.create_node("drinks")
client = ActionClient(node, Choose, "bci/choose")
client.wait_for_server()

drinks = ["Water", "Tea", "Coffee", "Juice", "Nothing, thanks"]
sent = client.send_goal_async(Choose.Goal(prompt="What would you like?", options=drinks))
rclpy.spin_until_future_complete(node, sent)
answer = sent.result().get_result_async()
while not answer.done():
    if not client.server_is_ready():
        raise SystemExit("No choice: the BCI has gone")
    rclpy.spin_once(node, timeout_sec=1)

result = answer.result().result
if result.error_code:
    raise SystemExit(f"No choice: {result.error_msg}")
print(f"The rider chose {result.option}")
