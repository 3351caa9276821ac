"""Small parts that several families hold."""
