"""From data to graphs: clouds and masks, fields and meshes, and other tools' graphs."""
