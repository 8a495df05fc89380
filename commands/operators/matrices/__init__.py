"""Matrices and load vectors."""

from .assembled import ASSE_MATRICE, ASSE_VECTEUR, ASSEMBLAGE, NUME_DDL
from .combination import COMB_MATR_ASSE
from .elementary import CALC_MATR_ELEM, CALC_VECT_ELEM
from .external import external_matrices
from .solving import CALC_CHAR_CINE, FACTORISER, PROD_MATR_CHAM, RESOUDRE
