"""Small parts that several families of curves hold."""
