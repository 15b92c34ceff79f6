"""Drawing each frame's broad maps and the emergency page, by the workers."""
